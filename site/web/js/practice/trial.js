/** "Try with numbers": Python evaluates a step, or the reader's version of it, on fresh values. */

import { lang, macros, say } from "../config.js";
import { element, onActions } from "../dom.js";
import { askShowing } from "../python/client.js";
import { watchOverflow } from "../reading/scrolling.js";
import { one, sure } from "../sure.js";

const TYPING_PAUSE_MS = 400;

/** @typedef {number | number[] | number[][]} Value */

/** @param {HTMLElement} step */
export function offerTrial(step) {
  const button = one(step, ":scope > .because > .mark button");
  /** @type {HTMLElement | undefined} */
  let panel;
  button.addEventListener("click", () => {
    if (panel) panel.hidden = !panel.hidden;
    else panel = openTrial(step);
    button.setAttribute("aria-expanded", String(!panel.hidden));
  });
}

/**
 * @param {HTMLElement} step
 * @returns {HTMLElement} the panel
 */
function openTrial(step) {
  const { declarations, tex } = JSON.parse(sure(step.dataset.claim));
  const template = one(document, "[id='page.trial']", HTMLTemplateElement);
  const panel = one(document.importNode(template.content, true), "*");
  const input = one(panel, "textarea", HTMLTextAreaElement);
  const [edited, verdict, result] = [".edited", ".verdict", ".result"].map((part) =>
    one(panel, part),
  );
  let seed = 0;
  let latest = 0;
  /** @type {number | undefined} */
  let timer;

  const run = async () => {
    const turn = ++latest;
    panel.dataset.trial = "running";
    edited.hidden = input.value === tex;
    if (!edited.hidden) typeset(input.value, edited);
    const request = { declarations, tex: input.value, seed, lang };
    const answer = await askShowing(verdict, "try_step", request).catch(({ message }) => ({
      error: message,
    }));
    if (turn !== latest) return;
    panel.dataset.trial = answer.error ? "error" : answer.holds ? "holds" : "fails";
    verdict.textContent = answer.error ?? say(panel.dataset.trial);
    result.replaceChildren(...(answer.error ? [] : report(answer)));
    watchOverflow(panel);
  };
  const draw = () => {
    seed = Math.floor(Math.random() * 2 ** 31);
    run();
  };
  const restore = () => {
    input.value = tex;
    run();
  };

  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(run, TYPING_PAUSE_MS);
  });
  onActions(panel, { draw, restore });
  input.value = tex;
  step.append(panel);
  draw();
  return panel;
}

/**
 * Show the reader's own formula. The trial does not depend on it, so a failure only hides it.
 * @param {string} tex
 * @param {HTMLElement} box
 */
async function typeset(tex, box) {
  try {
    const { default: katex } = await import("katex");
    /** @type {import("katex").KatexOptions["trust"]} */
    const trust = (use) => use.command === "\\htmlClass" && /^c-\w+$/.test(use.class);
    katex.render(tex, box, { displayMode: true, macros: { ...macros }, trust, strict: false });
  } catch {
    box.hidden = true;
  }
}

/**
 * @param {object} trial what `estim_formula.trial` returned
 * @param {{relation: string, left: Value, right: Value, gap: number}[]} trial.relations
 * @param {{name: string, value: Value}[]} trial.inputs
 * @param {Record<string, number>} trial.sizes
 * @param {string} trial.numpy
 * @returns {HTMLElement[]}
 */
function report({ relations, inputs, sizes, numpy }) {
  const comparisons = relations.flatMap(({ relation, left, right, gap }) => [
    element(
      "div",
      "sides",
      labelled(say("left"), left),
      element("span", "relation", relation),
      labelled(say("right"), right),
    ),
    element("p", "gap", say(relation === "=" ? "gap" : "margin", digits(gap, 2))),
  ]);
  const dimensions = Object.entries(sizes).map(([name, size]) => `${name} = ${size}`);
  const drawn = element(
    "details",
    "",
    element("summary", "", [say("inputs"), ...dimensions].join(" · ")),
    element("div", "sides", ...inputs.map(({ name, value }) => labelled(name, value))),
  );
  const code = element("pre", "numpy", element("code", "", numpy));
  return [...comparisons, element("p", "small", say("as_numpy")), code, drawn];
}

/**
 * @param {string} label
 * @param {Value} value
 * @returns {HTMLElement}
 */
function labelled(label, value) {
  const rows = Array.isArray(value) ? value.map((row) => [row].flat()) : [[value]];
  const cells = rows.map((row) =>
    element("tr", "", ...row.map((x) => element("td", "", digits(x, 4)))),
  );
  const table = element("table", Array.isArray(value) ? "matrix" : "", ...cells);
  return element("div", "scrolls", element("p", "small", label), table);
}

/**
 * @param {number} value
 * @param {number} count
 * @returns {string}
 */
function digits(value, count) {
  const text = Math.abs(value) < 1e-4 ? value.toExponential(1) : value.toPrecision(count);
  return value === 0 ? "0" : text.replaceAll("-", "−");
}
