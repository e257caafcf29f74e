/** Layout that CSS cannot settle alone. */
import { leaving, onLeaving, say } from "../config.js";

const overflow = new ResizeObserver((entries) => {
  const measured = entries.map(({ target }) => ({
    box: target,
    overflows: target.scrollWidth > target.clientWidth,
  }));
  for (const { box, overflows } of measured) {
    box.classList.toggle("overflows", overflows);
    if (overflows) Object.assign(box, { tabIndex: 0, title: say("scrolls") });
    else for (const name of ["tabindex", "title"]) box.removeAttribute(name);
  }
});

const forgetOverflow = () => overflow.disconnect();

/**
 * Let the keyboard reach the formulas, tables and listings that scroll, and only those.
 * @param {ParentNode} parent
 */
export async function watchOverflow(parent) {
  const left = leaving;
  await document.fonts.ready;
  if (left.aborted) return;
  onLeaving(forgetOverflow);
  for (const box of parent.querySelectorAll(".scrolls")) overflow.observe(box);
}

/**
 * Tell CSS a demo's height, so that one taller than the window sticks by its lower edge.
 * @param {HTMLElement} figure
 */
export function watchSticky(figure) {
  const measure = () => figure.style.setProperty("--height", `${figure.offsetHeight}px`);
  const observer = new ResizeObserver(measure);
  observer.observe(figure);
  onLeaving(() => observer.disconnect());
}
