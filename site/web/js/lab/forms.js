/** The lab's forms: how to read the file, and what to do with the table. */

import { element } from "../dom.js";
import { all, one, sure } from "../sure.js";

/** @typedef {{name: string, kind: "number" | "date" | "text", rising: boolean}} Column */
/** @typedef {string | number | string[] | null | undefined} Setting */
/** @typedef {Record<string, Setting>} Settings */
/** @typedef {HTMLInputElement | HTMLSelectElement} Field */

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

  get #sheet() {
    return one(this.#form, "[name=sheet]", HTMLSelectElement);
  }

  /** @returns {Record<string, string | number>} */
  get options() {
    const chosen = /** @type {Field[]} */ ([...this.#form.elements])
      .filter((field) => field.validity.valid)
      .map((field) => [
        field.name,
        field instanceof HTMLInputElement && field.type === "number"
          ? field.valueAsNumber
          : JSON.parse(field.value || "null"),
      ]);
    return Object.fromEntries(chosen.filter(([, value]) => value !== null && !Number.isNaN(value)));
  }

  /**
   * @param {string} name
   * @param {string | number} value
   */
  set(name, value) {
    setField(one(this.#form, `[name="${name}"]`), JSON.stringify(value));
  }

  /** @param {string[]} names */
  offerSheets(names) {
    const sheet = this.#sheet;
    sheet.replaceChildren(...names.map((name) => new Option(name, JSON.stringify(name))));
    sheet.selectedIndex = -1;
    sure(sheet.parentElement).hidden = names.length === 0;
  }

  reset() {
    this.offerSheets([]);
    this.#form.reset();
  }

  /** @type {{options: Record<string, string | number>, sheets: string[]}} */
  get state() {
    return {
      options: this.options,
      sheets: [...this.#sheet.options].map(({ value }) => JSON.parse(value)),
    };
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
    this.#forms = new Map(
      [...card.querySelectorAll("form")].map((form) => [sure(form.dataset.method), form]),
    );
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
    return one(this.#card, "[type=radio]:checked", HTMLInputElement).value;
  }

  /** @returns {{method: string, settings: object}} */
  get request() {
    return { method: this.#method, settings: settingsOf(sure(this.#forms.get(this.#method))) };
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
      for (const field of all(form, "[data-role]")) {
        const { role, absent } = field.dataset;
        const fitting = columns.filter(
          ({ kind }) => kind === "number" || (kind === "date" && role === "time"),
        );
        if (role === "predictors") {
          /** @param {string} name */
          const box = (name) => Object.assign(element("input"), { type: "checkbox", value: name });
          sure(field.lastElementChild).replaceChildren(
            ...fitting.map(({ name }) => element("label", "", box(name), name)),
          );
        } else {
          const none = absent ? [new Option(absent, "")] : [];
          field.replaceChildren(...none, ...fitting.map(({ name }) => new Option(name, name)));
        }
        setField(field, suggested[sure(role)]);
      }
    }
  }

  /**
   * @param {string} method
   * @param {Settings} settings those not named return to their defaults
   */
  choose(method, settings) {
    const form = sure(this.#forms.get(method));
    form.reset();
    for (const [name, value] of Object.entries(settings))
      setField(one(form, `[name="${name}"]`), value);
    one(this.#card, `[type=radio][value="${method}"]`, HTMLInputElement).checked = true;
    this.#showChosen();
  }

  /** @type {[string, Settings][]} each method with its settings, the chosen one last */
  get state() {
    return [...this.#forms.keys(), this.#method].map((method) => [
      method,
      settingsOf(sure(this.#forms.get(method))),
    ]);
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
 * @returns {Settings} by role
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

/**
 * @param {HTMLFormElement} form
 * @returns {Settings}
 */
function settingsOf(form) {
  const fields = /** @type {(Field | HTMLFieldSetElement)[]} */ (all(form, "[name]"));
  return Object.fromEntries(fields.map((field) => [field.name, settingOf(field)]));
}

/**
 * @param {Field | HTMLFieldSetElement} field
 * @returns {Setting}
 */
function settingOf(field) {
  if (field instanceof HTMLFieldSetElement) {
    return all(field, ":checked", HTMLInputElement).map(({ value }) => value);
  }
  // A number that the browser cannot read is sent as words, so that Python says what is wanted.
  return field.validity.badInput ? "?" : field.value || null;
}

/**
 * @param {HTMLElement} field
 * @param {Setting} value
 */
function setField(field, value) {
  if (field instanceof HTMLFieldSetElement) {
    const chosen = [value].flat();
    for (const box of all(field, "input", HTMLInputElement))
      box.checked = chosen.includes(box.value);
  } else {
    /** @type {Field} */ (field).value = String(value ?? "");
  }
}
