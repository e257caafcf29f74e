/** The lab's forms: how to read the file, and what to do with the table. */
import { element } from "../dom.js";

/** @typedef {{name: string, kind: "number" | "date" | "text", rising: boolean}} Column */

/** The arguments of `read_table`. An option's value is JSON, with null for "work it out". */
export class ReadingForm {
  #form;

  /**
   * @param {HTMLFormElement} form
   * @param {() => void} changed
   */
  constructor(form, changed) {
    this.#form = form;
    form.onchange = () => form.reportValidity() && changed();
    form.onsubmit = (event) => event.preventDefault();
  }

  /** @returns {Record<string, string | number>} */
  get options() {
    const chosen = [...this.#form.elements]
      .filter((field) => field.validity.valid)
      .map((field) => [field.name, field.type === "number" ? field.valueAsNumber : JSON.parse(field.value || "null")]);
    return Object.fromEntries(chosen.filter(([, value]) => value !== null && !Number.isNaN(value)));
  }

  /**
   * @param {string} name
   * @param {string | number} value
   */
  set(name, value) {
    this.#form.elements[name].value = JSON.stringify(value);
  }

  /** @param {string[]} names */
  offerSheets(names) {
    const { sheet } = this.#form.elements;
    sheet.replaceChildren(...names.map((name) => new Option(name, JSON.stringify(name))));
    sheet.selectedIndex = -1;
    sheet.parentElement.hidden = names.length === 0;
  }

  reset() {
    this.offerSheets([]);
    this.#form.reset();
  }

  /** @type {{options: object, sheets: string[]}} */
  get state() {
    return { options: this.options, sheets: [...this.#form.elements.sheet].map(({ value }) => JSON.parse(value)) };
  }

  set state({ options, sheets }) {
    this.offerSheets(sheets);
    for (const [name, value] of Object.entries(options)) this.set(name, value);
  }
}

/** The choice of a method, and a form for each. */
export class MethodForms {
  #card;
  /** @type {Map<string, HTMLFormElement>} */
  #forms;
  #names = "";

  /**
   * @param {HTMLElement} card
   * @param {{changed: () => void, submitted: () => void}} on
   */
  constructor(card, { changed, submitted }) {
    this.#card = card;
    this.#forms = new Map([...card.querySelectorAll("form")].map((form) => [form.dataset.method, form]));
    card.oninput = () => {
      this.#showChosen();
      changed();
    };
    card.onsubmit = (event) => {
      event.preventDefault();
      submitted();
    };
  }

  get #method() {
    return this.#card.querySelector("[type=radio]:checked").value;
  }

  /** @returns {{method: string, settings: object}} */
  get request() {
    return { method: this.#method, settings: settingsOf(this.#forms.get(this.#method)) };
  }

  /**
   * Offer a table's columns, and suggest some. Choices among the same columns are kept.
   * @param {Column[]} columns
   */
  offer(columns) {
    const names = JSON.stringify(columns.map(({ name, kind }) => [name, kind]));
    if (names === this.#names) return;
    this.#names = names;
    const suggested = suggest(columns);
    for (const form of this.#forms.values()) {
      form.reset();
      for (const field of form.querySelectorAll("[data-role]")) {
        const { role, absent } = field.dataset;
        const fitting = columns.filter(({ kind }) => kind === "number" || (kind === "date" && role === "time"));
        if (role === "predictors") {
          const box = (name) => Object.assign(element("input"), { type: "checkbox", value: name });
          field.lastChild.replaceChildren(...fitting.map(({ name }) => element("label", "", box(name), name)));
        } else {
          const none = absent ? [new Option(absent, "")] : [];
          field.replaceChildren(...none, ...fitting.map(({ name }) => new Option(name, name)));
        }
        setField(field, suggested[role]);
      }
    }
  }

  /**
   * @param {string} method
   * @param {object} settings those not named return to their defaults
   */
  choose(method, settings) {
    const form = this.#forms.get(method);
    form.reset();
    for (const [name, value] of Object.entries(settings)) setField(form.elements[name], value);
    this.#card.querySelector(`[type=radio][value="${method}"]`).checked = true;
    this.#showChosen();
  }

  /** @type {[string, object][]} each method with its settings, the chosen one last */
  get state() {
    return [...this.#forms.keys(), this.#method].map((method) => [method, settingsOf(this.#forms.get(method))]);
  }

  set state(choices) {
    // The reader may have left before any columns were offered.
    for (const [method, settings] of choices) if (settings.z) this.choose(method, settings);
  }

  #showChosen() {
    for (const [method, form] of this.#forms) form.hidden = method !== this.#method;
  }
}

/**
 * The first column is the time if it rises, and the last of the others is what was measured.
 * @param {Column[]} columns
 */
function suggest(columns) {
  const numbers = columns.filter(({ kind }) => kind === "number").map(({ name }) => name);
  const [first] = columns.filter(({ kind }) => kind !== "text");
  const rising = first.rising && numbers.length > 1 ? first : undefined;
  const time = (columns.find(({ kind }) => kind === "date") ?? rising)?.name;
  const others = numbers.filter((name) => name !== time);
  const predictors = others.length > 1 ? others.slice(0, -1).slice(0, 8) : numbers.slice(0, -1);
  return { time, signal: others.at(-1), input: others[0], predictors };
}

/** @param {HTMLFormElement} form */
function settingsOf(form) {
  const valueOf = (field) => {
    if (field.type === "fieldset") return [...field.querySelectorAll(":checked")].map(({ value }) => value);
    // A number that the browser cannot read is sent as words, so that Python says what is wanted.
    return field.validity.badInput ? "?" : field.value || null;
  };
  return Object.fromEntries([...form.querySelectorAll("[name]")].map((field) => [field.name, valueOf(field)]));
}

/**
 * @param {HTMLElement} field
 * @param {string | number | string[] | null | undefined} value
 */
function setField(field, value) {
  if (field.type !== "fieldset") field.value = value ?? "";
  else for (const box of field.elements) box.checked = value.includes(box.value);
}
