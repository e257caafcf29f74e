/** Light and dark: the system's choice until the reader makes one. */
import { sure } from "../sure.js";

const STORAGE_KEY = "estim.theme.v1";
const systemDark = matchMedia("(prefers-color-scheme: dark)");
const { dataset } = document.documentElement;
/** @type {Map<string, string>} */
const colours = new Map();

/** Fires "change" when the colours have changed. */
export const themeChanges = new EventTarget();

function announce() {
  colours.clear();
  themeChanges.dispatchEvent(new Event("change"));
}
systemDark.addEventListener("change", announce);

/** @returns {boolean} */
export function isDark() {
  return dataset.theme ? dataset.theme === "dark" : systemDark.matches;
}

/** @param {HTMLButtonElement} button */
export function switchTheme(button) {
  button.addEventListener("click", () => {
    dataset.theme = isDark() ? "light" : "dark";
    announce();
    try {
      localStorage.setItem(STORAGE_KEY, dataset.theme);
    } catch {
      // Without storage the choice lasts for this page.
    }
  });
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
  return sure(colours.get(name));
}
