/** Dragging that leaves a finger free to scroll the page. */

/** How far, in pixels, a finger moves before its direction is judged. */
const SLOP = 8;

/**
 * Follow a pointer that goes down on an element. With `sideways`, a finger is followed only once
 * it has moved more across than along the page; the element's `touch-action` must allow `pan-y`.
 * @param {HTMLElement} element
 * @param {PointerEvent} down
 * @param {boolean} sideways
 * @param {(now: PointerEvent) => void} move
 */
export function drag(element, down, sideways, move) {
  const dragging = new AbortController();
  let decided = !sideways || down.pointerType === "mouse";
  /** @type {(type: "pointermove" | "pointerup" | "pointercancel", on: typeof move) => void} */
  const listen = (type, on) =>
    element.addEventListener(type, (event) => event.pointerId === down.pointerId && on(event), {
      signal: dragging.signal,
    });
  element.setPointerCapture(down.pointerId);
  listen("pointerup", () => dragging.abort());
  listen("pointercancel", () => dragging.abort());
  listen("pointermove", (now) => {
    const across = Math.abs(now.clientX - down.clientX);
    const along = Math.abs(now.clientY - down.clientY);
    if (!decided && Math.max(across, along) < SLOP) return;
    if (!decided && along >= across) return dragging.abort();
    decided = true;
    move(now);
  });
}
