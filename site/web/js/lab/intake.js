/** The ways that a table gets into the lab: a drop, the file chooser, the clipboard, the keyboard. */

import { leaving, say } from "../config.js";
import { notify, onActions } from "../dom.js";
import { one } from "../sure.js";

const PASTED = "pasted.txt";
/** More than this would make a text field slow, so it goes straight to Python. */
const MOST_SHOWN = 200_000;

/**
 * @param {HTMLElement} lab
 * @param {(file: string, data: Uint8Array<ArrayBuffer>) => void} take
 */
export function watchIntake(lab, take) {
  const chooser = one(lab, "[type=file]", HTMLInputElement);
  const field = one(lab, "textarea", HTMLTextAreaElement);
  const zone = one(lab, ".drop");
  const most = Number(lab.dataset.mostBytes);

  /** @param {File} file */
  async function open(file) {
    if (file.size > most) return notify(say("too_large", file.name, most / 1e6));
    const contents = await file.arrayBuffer().catch(() => notify(say("unreadable", file.name)));
    if (contents) take(file.name, new Uint8Array(contents));
  }
  /** @param {string} text */
  const openText = (text) => open(new File([text], PASTED));

  onActions(lab, { choose: () => chooser.click(), read: () => openText(field.value) });
  chooser.onchange = async () => {
    if (chooser.files?.length) await open(chooser.files[0]);
    chooser.value = "";
  };
  field.onpaste = (event) => {
    const text = event.clipboardData?.getData("text/plain") ?? "";
    const replacesAll = field.selectionEnd - field.selectionStart === field.value.length;
    if (!replacesAll || !text.trim()) return;
    event.preventDefault();
    field.value = text.length > MOST_SHOWN ? "" : text;
    openText(text);
  };

  /**
   * A file dropped beside the zone would otherwise replace the page.
   * @param {"dragover" | "dragleave" | "drop"} type
   * @param {(files: FileList) => void} [action]
   */
  const onFiles = (type, action) => {
    /** @param {DragEvent} event */
    const listener = (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      action?.(event.dataTransfer.files);
    };
    addEventListener(type, listener, { signal: leaving });
  };
  onFiles("dragover");
  onFiles("dragleave");
  onFiles("drop", (files) => (files.length === 1 ? open(files[0]) : notify(say("one_file"))));
}
