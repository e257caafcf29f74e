/** Search, in the browser alone, over the Pagefind index of the page's language. */
import { leaving, root, say, searchIndex } from "../config.js";
import { element, onActions } from "../dom.js";

const MOST = 20;
const PAUSE_MS = 120;

/** @type {Map<string, Promise<any>>} a Pagefind instance by the index's folder */
const engines = new Map();

/** @param {HTMLDialogElement} dialog */
export function offerSearch(dialog) {
  const [input, status, list] = ["input", "[role=status]", "ol"].map((s) => dialog.querySelector(s));
  let latest = 0;
  let timer;

  const open = () => {
    dialog.showModal();
    input.select();
  };
  const search = async () => {
    const turn = (latest += 1);
    const query = input.value.trim();
    const found = query ? await find(query).catch(() => undefined) : { total: 0, hits: [] };
    if (turn !== latest) return;
    list.replaceChildren(...(found?.hits ?? []).map(entry));
    dialog.dataset.search = query;
    if (!found) status.textContent = say("part_failed");
    else status.textContent = query && say(found.total ? "found" : "not_found", found.total || query);
  };

  onActions(document.querySelector(".bar"), { search: open });
  onActions(dialog, { close: () => dialog.close() });
  addEventListener("keydown", (event) => isShortcut(event) && (event.preventDefault(), open()), {
    signal: leaving,
  });
  input.addEventListener("input", ({ isComposing }) => {
    clearTimeout(timer);
    if (!isComposing) timer = setTimeout(search, PAUSE_MS);
  });
  input.addEventListener("compositionend", search);
  dialog.addEventListener("click", ({ target }) => {
    if (target === dialog || target.closest("a")) dialog.close();
  });
  dialog.addEventListener("keydown", async (event) => {
    if (event.isComposing) return;
    const stops = [input, ...list.querySelectorAll("a")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops.at((stops.indexOf(document.activeElement) + step) % stops.length).focus();
    } else if (event.key === "Escape") {
      dialog.close();
    } else if (event.key === "Enter" && event.target === input) {
      clearTimeout(timer);
      await search();
      list.querySelector("a")?.click();
    }
  });
}

/**
 * @param {KeyboardEvent} event
 * @returns {boolean} whether it is Ctrl+K, or a slash typed outside any field
 */
function isShortcut(event) {
  if (event.ctrlKey || event.metaKey) return event.key === "k" && !event.defaultPrevented;
  return event.key === "/" && !event.composedPath()[0].matches("input, textarea, select, .cm-content");
}

/**
 * @param {string} query
 * @returns {Promise<{total: number, hits: any[]}>}
 */
async function find(query) {
  const folder = root + searchIndex;
  if (!engines.has(folder)) {
    // A failed import is remembered by its address, so each attempt has its own.
    const module = import(`${folder}pagefind.js?${Date.now()}`);
    engines.set(folder, module.then((pagefind) => pagefind.createInstance({ basePath: folder })));
  }
  try {
    const { results } = await (await engines.get(folder)).search(query);
    const hits = await Promise.all(results.slice(0, MOST).map((result) => result.data()));
    return { total: results.length, hits };
  } catch (error) {
    engines.delete(folder);
    throw error;
  }
}

/**
 * @param {{meta: {title: string, page: string, address: string}, excerpt: string}} hit
 * @returns {HTMLElement}
 */
function entry({ meta, excerpt }) {
  // Pagefind escapes the text, and adds only <mark>.
  const words = Object.assign(element("span", "excerpt"), { innerHTML: excerpt });
  const link = element("a", "", element("span", "eyebrow", meta.page), element("strong", "", meta.title), words);
  return element("li", "", Object.assign(link, { href: root + meta.address }));
}
