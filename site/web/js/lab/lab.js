/** The lab page: takes a table in, has Python work on it, and hands the results out. */
import { lang, leaving, onLeaving, say } from "../config.js";
import { loadBokeh } from "../demo/bokeh.js";
import { element, notify, onActions, saveFile } from "../dom.js";
import { askShowing, python } from "../python/client.js";
import { MethodForms, ReadingForm } from "./forms.js";
import { watchIntake } from "./intake.js";
import { showResults } from "./results.js";
import { previewOf } from "./tables.js";

/** Spreadsheets take a file for UTF-8 only if it begins with this. */
const BOM = "\ufeff";

/**
 * What the reader brought and chose. It outlasts a visit to another page, but not a reload.
 * @type {{file: string, data: Uint8Array, reading?: object, choices?: object} | undefined}
 */
let brought;

class Lab {
  #lab;
  #reading;
  #methods;
  /** The interpreter that holds our table, and the one that holds our results. */
  #readBy = 0;
  #ranBy = 0;
  /** @type {{request: object, answer: any} | undefined} */
  #last;
  #removePlots = () => {};
  #left = leaving;

  /** @param {HTMLElement} lab */
  constructor(lab) {
    this.#lab = lab;
    this.#reading = new ReadingForm(this.#part("[data-options] form"), () => this.#work("data", () => this.#read()));
    this.#methods = new MethodForms(this.#part("[data-part=method]"), {
      changed: () => (this.#part("[data-stale]").hidden = false),
      submitted: () => this.#work("method", () => this.#run()),
    });
    watchIntake(lab, (file, data) => this.#work("data", () => this.#take(file, data)));
    for (const button of lab.querySelectorAll("[data-sample]")) {
      button.onclick = () => this.#work("data", () => this.#sample(button.dataset.sample));
    }
    onActions(lab, {
      stop: () => python.restart(),
      series_csv: () => this.#work("method", () => this.#saveSeries()),
      parameters_csv: () => saveFile("parameters.csv", BOM + this.#last.answer.parameters_csv, "text/csv"),
      script_file: () => saveFile("analysis.py", this.#last.answer.script, "text/x-python"),
      data_file: () => saveFile(brought.file, brought.data, "application/octet-stream"),
    });
    onLeaving(() => {
      if (brought) Object.assign(brought, { reading: this.#reading.state, choices: this.#methods.state });
    });
    lab.dataset.state = "idle";
    if (brought) this.#work("data", () => this.#resume());
  }

  /** @param {string} selector */
  #part(selector) {
    return this.#lab.querySelector(selector);
  }

  /**
   * Do one thing at a time, showing progress, and say what goes wrong under one of the cards.
   * @param {"data" | "method"} card
   * @param {() => Promise<void>} task
   */
  async #work(card, task) {
    if (this.#lab.dataset.state === "working") return notify(say("lab_busy"));
    const setBusy = (busy) => {
      this.#lab.dataset.state = busy ? "working" : "idle";
      this.#part(".working").hidden = !busy;
      this.#part("[data-options] form").inert = busy;
    };
    setBusy(true);
    for (const emptied of new Set([card, "method"])) this.#part(`[data-problem=${emptied}]`).replaceChildren();
    try {
      await task();
    } catch (error) {
      const unread = card === "data" && brought && this.#part("[data-part=method]").hidden;
      this.#complain(card, error.message, unread ? [[say("read_again"), () => {}]] : []);
    }
    setBusy(false);
  }

  /**
   * @param {string} job
   * @param {object} args
   * @param {Uint8Array} [data]
   */
  async #ask(job, args, data) {
    const bar = this.#part("progress");
    if (job !== "lab_csv") bar.removeAttribute("value");
    const onProgress = (share) => (bar.value = share);
    const answer = await askShowing(this.#part(".status"), job, args, { data, onProgress });
    this.#left.throwIfAborted();
    return answer;
  }

  /**
   * @param {"data" | "method"} card
   * @param {string} message
   * @param {[string, () => void][]} [choices] each is followed by reading the file again
   */
  #complain(card, message, choices = []) {
    const buttons = choices.map(([label, choose]) => {
      const onclick = () => this.#work("data", () => (choose(), this.#read()));
      return Object.assign(element("button", "", label), { type: "button", onclick });
    });
    const problem = this.#part(`[data-problem=${card}]`);
    problem.replaceChildren(element("p", "", message), ...buttons);
    problem.scrollIntoView({ block: "nearest" });
  }

  /**
   * @param {string} file
   * @param {Uint8Array} data
   */
  #take(file, data) {
    brought = { file, data };
    this.#reading.reset();
    return this.#read();
  }

  async #resume() {
    this.#reading.state = brought.reading;
    if (await this.#read()) this.#methods.state = brought.choices;
  }

  /** @param {string} name */
  async #sample(name) {
    const { text, method, settings } = await this.#ask("lab_sample", { name });
    await this.#take(`${name}.csv`, new TextEncoder().encode(text));
    this.#methods.choose(method, settings);
    await this.#run();
  }

  async #send() {
    const request = { file: brought.file, options: this.#reading.options, lang };
    this.#readBy = this.#ranBy = 0;
    const table = await this.#ask("lab_read", request, brought.data);
    if (!table.problem) this.#readBy = python.generation;
    return table;
  }

  /** @returns {Promise<boolean>} whether there is now a table to work on */
  async #read() {
    this.#hideResults();
    this.#part("[data-part=method]").hidden = true;
    this.#part("[data-preview-table]").replaceChildren();
    this.#part("[data-options]").hidden = false;
    const table = await this.#send();
    if (table.problem) {
      if (table.option === "sheet") this.#reading.offerSheets(table.choices.map(([name]) => name));
      const choices = table.choices.map(([value, label]) => [label, () => this.#reading.set(table.option, value)]);
      this.#complain("data", table.problem, choices);
      return false;
    }
    this.#part("[data-preview-table]").replaceChildren(...previewOf(brought.file, table));
    const usable = table.columns.some(({ kind }) => kind === "number");
    if (usable) this.#methods.offer(table.columns);
    else this.#complain("data", say("no_numbers"));
    this.#part("[data-part=method]").hidden = !usable;
    return usable;
  }

  /**
   * Python forgets everything when it is stopped, so the file may have to be sent again.
   * @param {object} request
   */
  async #compute(request) {
    python.start();
    if (this.#readBy !== python.generation) await this.#send();
    this.#ranBy = 0;
    const answer = await this.#ask("lab_run", request);
    if (!answer.problem) this.#ranBy = python.generation;
    return answer;
  }

  async #run() {
    const request = { ...this.#methods.request, lang };
    const answer = await this.#compute(request);
    this.#hideResults();
    if (answer.problem) return this.#complain("method", answer.problem);
    this.#last = { request, answer };
    const card = this.#part("[data-part=results]");
    this.#part("[data-stale]").hidden = JSON.stringify({ ...this.#methods.request, lang }) === JSON.stringify(request);
    this.#removePlots = await showResults(card, answer);
    card.scrollIntoView({ block: "start" });
  }

  #hideResults() {
    this.#removePlots();
    this.#part("[data-part=results]").hidden = true;
  }

  async #saveSeries() {
    python.start();
    if (this.#ranBy !== python.generation) await this.#compute(this.#last.request);
    const pieces = [BOM];
    for (let next; (next = await this.#ask("lab_csv", { first: pieces.length === 1 })); ) {
      pieces.push(new Blob([next[0]]));
      this.#part("progress").value = next[1];
    }
    saveFile("results.csv", new Blob(pieces), "text/csv");
  }
}

/** @param {HTMLElement} holder */
export function openLab(holder) {
  python.start();
  loadBokeh().catch(() => {});
  new Lab(holder.querySelector(".lab"));
}
