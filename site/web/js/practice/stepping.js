/** Lets the reader uncover a derivation one step at a time. */

import { leaving, say } from "../config.js";
import { onActions } from "../dom.js";
import { all, one } from "../sure.js";

/** @param {HTMLElement} derivation */
export function stepThrough(derivation) {
  const steps = all(derivation, ":scope > [data-step]");
  if (steps.length < 2) return;
  const bar = one(derivation, ":scope > .walk");
  const start = one(derivation, "[data-action=walk]");
  const [back, on, whole] = all(bar, "button", HTMLButtonElement);
  let shown = steps.length;

  /** @param {number} count */
  const show = (count) => {
    shown = count;
    steps.forEach((step, i) => {
      step.hidden = i >= count;
      step.classList.toggle("current", !bar.hidden && i === count - 1);
    });
    back.disabled = count === 1;
    on.disabled = count === steps.length;
    one(bar, ".status").textContent = say("step_of", count, steps.length);
  };
  /** @param {number} count */
  const walkTo = (count) => {
    bar.hidden = false;
    show(count);
    if (!bar.contains(document.activeElement) || document.activeElement?.matches(":disabled")) {
      (on.disabled ? whole : on).focus({ preventScroll: true });
    }
    bar.scrollIntoView({ block: "nearest" });
  };
  const finish = () => {
    bar.hidden = true;
    show(steps.length);
    start.focus({ preventScroll: true });
  };

  onActions(derivation, { walk: () => walkTo(1) });
  onActions(bar, { back: () => walkTo(shown - 1), on: () => walkTo(shown + 1), all: finish });
  // A reference to a step that is still covered must find it.
  const uncover = () => {
    if (derivation.querySelector("[hidden] :target") === null) return;
    finish();
    one(derivation, ":target").scrollIntoView();
  };
  addEventListener("hashchange", uncover, { signal: leaving });
}
