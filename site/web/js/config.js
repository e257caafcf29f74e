/** What the build tells the page about itself. */

const config = JSON.parse(document.getElementById("page.config").textContent);

/** @type {"en" | "zh"} */
export const lang = document.documentElement.dataset.lang;
export const { assets, macros } = config;
export const root = new URL(config.root, location.href).href;

/**
 * A phrase in the page's language, with each {} replaced by the next value.
 * @param {string} key
 * @param {...(string | number)} values
 * @returns {string}
 */
export function say(key, ...values) {
  return config.strings[key].replaceAll("{}", () => values.shift());
}
