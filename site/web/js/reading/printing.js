/** On paper nothing can be unfolded or stepped through, so all of it is opened for the printer. */
import { leaving } from "../config.js";

export function unfoldForPrint() {
  let opened = [];
  const before = () => {
    opened = [...document.querySelectorAll("main details:not([open], .symbols)")];
    for (const fold of opened) fold.open = true;
  };
  const after = () => {
    for (const fold of opened) fold.open = false;
  };
  addEventListener("beforeprint", before, { signal: leaving });
  addEventListener("afterprint", after, { signal: leaving });
}
