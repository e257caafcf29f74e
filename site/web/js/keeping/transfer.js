/** Takes the reader's work out of this browser as a file, and brings such a file in. */

import { say } from "../config.js";
import { mention, notify, onActions, saveFile } from "../dom.js";
import { messageOf, one } from "../sure.js";
import { changeWork, currentWork, parse, serialise } from "./work.js";

const LARGEST_FILE = 20e6;

/** @param {HTMLElement} panel */
export function offerTransfer(panel) {
  const picker = one(panel, "input", HTMLInputElement);
  onActions(panel, {
    export() {
      const work = { ...currentWork(), imported: new Set() };
      saveFile("estim-work.json", serialise(work), "application/json");
    },
    import: () => picker.click(),
  });
  picker.addEventListener("change", async () => {
    const [file] = picker.files ?? [];
    if (!file) return;
    try {
      merge(parse(file.size > LARGEST_FILE ? "" : await file.text()));
    } catch (error) {
      notify(messageOf(error));
    }
    picker.value = "";
  });
}

/**
 * Add imported work to the reader's own. Imported code is shown, never run.
 * @param {import("./work.js").Work} imported
 */
function merge({ cells, solved }) {
  const own = currentWork().cells;
  const clashes = [...cells.keys()].filter(
    (key) => own.has(key) && own.get(key) !== cells.get(key),
  );
  if (clashes.length && !confirm(say("work_clash", clashes.length))) {
    for (const key of clashes) cells.delete(key);
  }
  changeWork((work) => {
    for (const [key, code] of cells) {
      if (work.cells.get(key) !== code) work.imported.add(key);
      work.cells.set(key, code);
    }
    for (const key of solved) work.solved.add(key);
  });
  dispatchEvent(new Event("work-imported"));
  mention(say("work_imported", cells.size, solved.size));
}
