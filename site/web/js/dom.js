/** Small helpers for the document. */

/**
 * Make an element. Strings among the children stay text.
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElement}
 */
export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * Connect the first button of each `data-action` under `parent`.
 * @param {Element} parent
 * @param {Record<string, () => void>} actions
 */
export function onActions(parent, actions) {
  for (const [name, action] of Object.entries(actions)) {
    parent.querySelector(`[data-action="${name}"]`)?.addEventListener("click", action);
  }
}

/**
 * The data that the build left in an element.
 * @param {Element} parent
 * @returns {any}
 */
export function payload(parent) {
  return JSON.parse(parent.querySelector("script[type='application/json']").textContent);
}
