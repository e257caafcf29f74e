/** Popovers need no script. In a browser that lacks them, the same elements open as dialogs. */
import { all } from "../sure.js";

const NATIVE = "togglePopover" in HTMLElement.prototype;

/** Have the buttons work, on this page and on all that follow it. */
export function standInForPopovers() {
  if (NATIVE) return;
  addEventListener("click", (event) => {
    const { target, clientX: x, clientY: y } = event;
    if (!(target instanceof Element)) return;
    const id = target.closest("[popovertarget]")?.getAttribute("popovertarget");
    const dialog = id ? document.getElementById(id) : target;
    if (!(dialog instanceof HTMLDialogElement && dialog.hasAttribute("popover"))) return;
    event.preventDefault();
    const { left, right, top, bottom } = dialog.getBoundingClientRect();
    if (!dialog.open) dialog.showModal();
    else if (id || x < left || x > right || y < top || y > bottom) dialog.close();
  });
}

export function closePopovers() {
  for (const dialog of all(document, "dialog[popover]", HTMLDialogElement)) {
    if (NATIVE) dialog.togglePopover(false);
    else dialog.close();
  }
}

/** @param {HTMLElement} popover is shown, and no drawer hides it */
export function bringToFront(popover) {
  if (!NATIVE) return closePopovers();
  popover.togglePopover(false);
  popover.togglePopover(true);
}
