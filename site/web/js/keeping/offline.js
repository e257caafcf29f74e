/** The panel for the offline copy. It says what `keeper` has found in the cache. */

import { leaving, onLeaving, release, say } from "../config.js";
import { onActions } from "../dom.js";
import { one } from "../sure.js";
import { forbidden } from "../trouble.js";
import { NotDelivered } from "./host.js";
import { isFull, keeper } from "./keeper.js";

/** @param {HTMLElement} panel */
export function offerOffline(panel) {
  const [keep, resume, remove] = panel.querySelectorAll("button");
  const status = one(panel, "[role=status]");
  const bar = one(panel, "progress", HTMLProgressElement);
  const show = () => {
    const { stock, percentSaved: percent } = keeper;
    if (!stock) return;
    const [state, ...sentences] = describe(stock, percent);
    panel.dataset.offline = state;
    const text = sentences.reduce((first, more) => say("sentences", first, more));
    if (status.textContent !== text) status.textContent = text;
    bar.hidden = percent === undefined;
    bar.value = percent ?? 0;
    keep.hidden = !["none", "lost"].includes(state);
    resume.hidden = !["failed", "outdated"].includes(state);
    remove.hidden = ["none", "impossible"].includes(state);
  };
  onActions(panel, {
    keep: () => keeper.keep(),
    resume: () => keeper.keep(),
  });
  // This button takes the place of the others, where the second half of a double click lands.
  remove.addEventListener("click", ({ detail }) => detail > 1 || keeper.remove());
  keeper.addEventListener("change", show, { signal: leaving });
  // The browser evicts without a word, so the cache is counted whenever the panel comes into view.
  const sight = new IntersectionObserver(([seen]) => seen.isIntersecting && keeper.tend());
  sight.observe(panel);
  onLeaving(() => sight.disconnect());
  if (keeper.stock) show();
  else keeper.tend();
}

/**
 * @param {import("./keeper.js").Stock | "impossible"} stock
 * @param {number | undefined} percent
 * @returns {[state: string, ...sentences: string[]]}
 */
function describe(stock, percent) {
  if (stock === "impossible") return ["impossible", say("offline_impossible")];
  const { begun, served, older, current, next } = stock;
  const whole = served && current === 1;
  const kept = say("offline_kept");
  if (percent !== undefined) {
    if (whole) return ["updating", kept, say("offline_updating", percent)];
    return ["saving", say("offline_saving", percent), say("offline_resumes")];
  }
  const why = keeper.trouble ? [cause(keeper.trouble)] : [];
  if (whole && next === undefined) return ["kept", kept];
  if (whole) return ["outdated", kept, say("offline_outdated"), ...why];
  if (!begun) {
    const offer = say("offline_none", release.fetched, release.stored);
    return served ? ["lost", say("offline_lost"), offer] : ["none", offer, ...why];
  }
  if (older) return ["failed", say("offline_older"), ...why];
  const here = Math.min(Math.floor(100 * (current ?? next ?? 0)), 99);
  const evicted = current !== undefined && current < 1;
  return ["failed", say(evicted ? "offline_evicted" : "offline_partial", here), ...why];
}

/** @param {unknown} trouble */
function cause(trouble) {
  if (isFull(trouble)) return say("offline_full", release.stored);
  const policy = forbidden(["worker-src", "connect-src"]);
  if (policy) return policy;
  if (trouble instanceof NotDelivered) return say("offline_host", trouble.message);
  const unreachable = ["TypeError", "AbortError", "SyntaxError", "NetworkError"];
  const { name } = /** @type {Error} */ (trouble);
  return unreachable.includes(name) ? say("offline_connection") : say("offline_storage", name);
}
