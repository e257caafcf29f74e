/** What a cell has printed and warned of, while it runs and afterwards. */
import { element, paragraphs } from "../dom.js";

/** A table of numbers keeps its columns and scrolls. A line longer than this is no table. */
const LONGEST_ROW = 400;

/**
 * @typedef {object} Printed as `Output.shown` in `estim_live/output.py` returns it
 * @property {string} output
 * @property {string} [cut]
 * @property {string[]} [warnings]
 */

export class Printout {
  #text = element("pre", "scrolls");
  #cut = element("p", "small");
  #warnings = element("div", "warnings");
  #parent;

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.#parent = parent;
  }

  /** @param {Printed} printed */
  show({ output, cut = "", warnings = [] }) {
    const text = this.#text;
    // As in a terminal, the last line stays in view unless the reader has scrolled away from it.
    const following = text.scrollTop + text.clientHeight >= text.scrollHeight - 2;
    const wraps = output.split("\n").some((line) => line.length > LONGEST_ROW);
    text.textContent = output;
    text.classList.toggle("wraps", wraps);
    this.#cut.textContent = cut;
    this.#warnings.replaceChildren(...paragraphs(warnings));
    const parts = [text, this.#cut, this.#warnings].filter((part) => part.hasChildNodes());
    if (parts.length !== this.#parent.childElementCount) this.#parent.replaceChildren(...parts);
    if (following) text.scrollTop = text.scrollHeight;
  }
}
