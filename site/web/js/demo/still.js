/** The markup around plots that Python has made while the page is open. */
import { element } from "../dom.js";

/**
 * Make room for the plots that a run has shown.
 * @param {{plots: {height: number, width: string, axes: string[]}[], titles: string[], legend: string}} figure
 * @returns {HTMLElement}
 */
export function plotsFor({ plots, titles, legend }) {
  const boxes = plots.map(({ height, width, axes }, i) => {
    const slot = element("div");
    slot.setAttribute("role", "img");
    slot.setAttribute("aria-label", axes.join(", "));
    slot.dataset.root = `plot${i}`;
    const stage = element("div", "stage", slot);
    stage.style.height = `${height}px`;
    return element(
      "div",
      `plot ${width}`,
      titles[i] && element("p", "plot-title", titles[i]),
      stage,
    );
  });
  const keys = Object.assign(element("ul", "legend"), { innerHTML: legend });
  return element("div", "figure", element("div", "plots", ...boxes), keys);
}
