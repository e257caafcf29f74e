/** Look-ups that cannot come back empty: they throw, and name what the page lacks. */

/**
 * @template T
 * @param {T} value
 * @returns {NonNullable<T>}
 */
export function sure(value) {
  if (value === null || value === undefined) throw new TypeError("A value is missing");
  return value;
}

/**
 * The first match under `parent`.
 * @template {Element} [T=HTMLElement]
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} [kind]
 * @returns {NoInfer<T>}
 */
export function one(parent, selector, kind) {
  return checked(parent.querySelector(selector), selector, kind);
}

/**
 * Every match under `parent`.
 * @template {Element} [T=HTMLElement]
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} [kind]
 * @returns {NoInfer<T>[]}
 */
export function all(parent, selector, kind) {
  return [...parent.querySelectorAll(selector)].map((found) => checked(found, selector, kind));
}

/**
 * @template {Element} T
 * @param {Element | null} found
 * @param {string} selector
 * @param {new () => T} [kind]
 * @returns {T}
 */
function checked(found, selector, kind) {
  const wanted = kind ?? HTMLElement;
  if (!(found instanceof wanted)) throw new TypeError(`No ${wanted.name} at ${selector}`);
  return /** @type {T} */ (found);
}

/**
 * @param {unknown} error whatever was caught
 * @returns {string}
 */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
