/** On paper nothing can be unfolded or stepped through, so all of it is opened for the printer. */

import { leaving } from "../config.js";
import { all } from "../sure.js";

export function unfoldForPrint() {
  /** @type {HTMLDetailsElement[]} */
  let opened = [];
  const before = () => {
    opened = all(document, "main details:not([open], .symbols)", HTMLDetailsElement);
    for (const fold of opened) fold.open = true;
  };
  const after = () => {
    for (const fold of opened) fold.open = false;
  };
  addEventListener("beforeprint", before, { signal: leaving });
  addEventListener("afterprint", after, { signal: leaving });
}
