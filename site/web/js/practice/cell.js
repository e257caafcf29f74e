/** An editable code cell; with a grader, a code exercise. */

import { lang, leaving, say, slug } from "../config.js";
import { Board } from "../demo/board.js";
import { plotsFor } from "../demo/still.js";
import { element, onActions, payload } from "../dom.js";
import { changeWork, currentWork } from "../keeping/work.js";
import { askShowing, python } from "../python/client.js";
import { watchOverflow } from "../reading/scrolling.js";
import { messageOf, one, sure } from "../sure.js";

export class Cell {
  #cell;
  /** The name under which the reader's work on this cell is kept. */
  #key;
  #original;
  /** The output made at build time. */
  #built;
  /** @type {{text: string}} */
  #editor;
  /** @type {Board | undefined} */
  #board;

  /** @param {HTMLElement} cell */
  constructor(cell) {
    this.#cell = cell;
    this.#original = this.#part(".code").textContent;
    this.#editor = { text: this.#original };
    this.#built = this.#part(".output").cloneNode(true);
    this.#key = `${slug}#${sure(cell.closest("[id]")).id}`;
    cell.dataset.state = "idle";
    this.#recall();
    addEventListener("work-imported", () => this.#recall(), { signal: leaving });
    onActions(cell, {
      run: () => this.#run(),
      stop: () => python.restart(),
      reset: () => this.#reset(),
    });
  }

  async start() {
    const left = leaving;
    try {
      const { mountEditor } = await import("./editor.js");
      if (left.aborted) return;
      const [run, edited] = [() => this.#run(), () => this.#save()];
      this.#editor = mountEditor(this.#part(".code"), this.#editor.text, run, edited);
    } catch {
      this.#part(".code pre").textContent = this.#editor.text;
      this.#part(".status").textContent = say("part_failed");
    }
    await this.#drawBuilt();
  }

  /** @param {string} selector */
  #part(selector) {
    return one(this.#cell, selector);
  }

  /** Show the reader's own version, if there is one. The book's output does not belong under it. */
  #recall() {
    const { cells, solved } = currentWork();
    this.#cell.closest("[data-exercise]")?.toggleAttribute("data-solved", solved.has(this.#key));
    const own = cells.get(this.#key);
    if (own === undefined || own === this.#editor.text) return;
    this.#editor.text = own;
    this.#replaceOutput();
    this.#setState("idle", say("restored"));
  }

  #save() {
    const code = this.#editor.text;
    changeWork(({ cells }) =>
      code === this.#original ? cells.delete(this.#key) : cells.set(this.#key, code),
    );
  }

  #solved() {
    changeWork(({ solved }) => solved.add(this.#key));
    this.#cell.closest("[data-exercise]")?.toggleAttribute("data-solved", true);
    this.#setState("passed", say("passed"));
  }

  async #run() {
    if (this.#cell.dataset.state === "running") return;
    const { grader = null } = this.#cell.dataset;
    this.#setState("running", "");
    try {
      const request = { code: this.#editor.text, lang, grader };
      const answer = await askShowing(this.#part(".status"), "run_cell", request);
      await this.#showAnswer(answer);
      if (answer.error) this.#setState("error", say("raised"));
      else if (grader === null) this.#setState("done", say("finished"));
      else if (answer.passed) this.#solved();
      else this.#setState("failed", say("not_passed", answer.feedback));
    } catch (error) {
      this.#setState("error", messageOf(error));
    }
  }

  #reset() {
    this.#editor.text = this.#original;
    this.#save();
    this.#replaceOutput(...this.#built.cloneNode(true).childNodes);
    this.#setState("idle", "");
    this.#drawBuilt();
  }

  async #drawBuilt() {
    const figure = this.#cell.querySelector(".figure:has(script)");
    if (figure === null || this.#board) return;
    try {
      this.#board = await Board.embed(figure, payload(figure));
    } catch (error) {
      this.#part(".status").textContent = messageOf(error);
    }
  }

  /** @param {{output: string, error?: string, figure?: any}} answer */
  async #showAnswer({ output, error, figure }) {
    const plots = figure && plotsFor(figure);
    const printed = output && element("pre", "scrolls", output);
    const traceback = error && element("pre", "traceback", error);
    this.#replaceOutput(...[printed, traceback, plots].filter(Boolean));
    if (plots) this.#board = await Board.embed(plots, figure);
  }

  /** @param {...Node} nodes */
  #replaceOutput(...nodes) {
    this.#board?.remove();
    this.#board = undefined;
    this.#part(".output").replaceChildren(...nodes);
    watchOverflow(this.#cell);
  }

  /**
   * @param {"idle" | "running" | "done" | "error" | "passed" | "failed"} state
   * @param {string} message
   */
  #setState(state, message) {
    const running = state === "running";
    this.#cell.dataset.state = state;
    this.#part("[data-action=stop]").hidden = !running;
    this.#part("[data-action=reset]").hidden = running;
    this.#part(".status").textContent = message;
  }
}
