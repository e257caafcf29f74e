/** Light and dark: the system's choice until the reader makes one. */

const STORAGE_KEY = "estim.theme.v1";
const systemDark = matchMedia("(prefers-color-scheme: dark)");
const listeners = new Set();
/** @type {Map<string, string>} */
const colours = new Map();

function announce() {
  colours.clear();
  for (const listener of listeners) listener();
}

/** @param {HTMLButtonElement} button */
export function switchTheme(button) {
  const { dataset } = document.documentElement;
  systemDark.addEventListener("change", announce);
  button.addEventListener("click", () => {
    const dark = dataset.theme ? dataset.theme === "dark" : systemDark.matches;
    dataset.theme = dark ? "light" : "dark";
    announce();
    try {
      localStorage.setItem(STORAGE_KEY, dataset.theme);
    } catch {
      // Without storage the choice lasts for this page.
    }
  });
}

/**
 * @param {() => void} listener
 * @returns {() => void} stops listening
 */
export function onThemeChange(listener) {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

/**
 * @param {string} name one of the palette's
 * @returns {string} its colour in the present theme
 */
export function colourOf(name) {
  if (!colours.has(name)) {
    const probe = document.body.appendChild(document.createElement("i"));
    probe.className = `c-${name}`;
    colours.set(name, getComputedStyle(probe).color);
    probe.remove();
  }
  return colours.get(name);
}
