/**
 * Keeps the demos' settings through Back, Forward, a reload and the language switch.
 *
 * Following a link begins a visit, at the book's own settings. The history's entries name their
 * visit, and the tab's storage holds each visit's settings, written as share links.
 */
import { leaving, onLeaving, say } from "../config.js";
import { losses } from "../keeping/release.js";
import { readLink, writeLink } from "./share-format.js";

const STORAGE_KEY = "estim.visits.v1";
/** Browsers keep about as many entries of history. */
const MOST = 50;

/**
 * @typedef {object} Visits
 * @property {[string, Record<string, string>][]} links by visit, oldest first, and then by demo
 * @property {{path: string, id: string}} [next] the visit that goes on in the other language
 */

/** @type {Visits} It stands in for storage that is blocked. */
let known = { links: [] };
/** Whether the page is the one that the browser loaded, and not one turned to in place. */
let loaded = true;

function load() {
  try {
    const stored = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "");
    known = { links: [...new Map(stored.links)], next: stored.next };
  } catch {
    // Nothing is stored, or nothing that can be read.
  }
}

/** @returns {boolean} whether storage took them */
function store() {
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(known));
    return true;
  } catch {
    // The settings then last while pages are turned in place.
    return false;
  }
}

const newId = () => Math.random().toString(36).slice(2);

/** @param {import("./demo.js").Demo} demo */
const isMoved = ({ name, settings, frame }) =>
  writeLink(name, settings, frame.controls) !== writeLink(name, frame.settings, frame.controls);

export class Visit {
  #demos;
  /** @type {string} */
  #id;

  /**
   * @param {import("./demo.js").Demo[]} demos
   * @param {HTMLAnchorElement} languageSwitch
   */
  constructor(demos, languageSwitch) {
    this.#demos = demos;
    if (loaded) load();
    const [timing] = performance.getEntriesByType("navigation");
    const how = loaded ? /** @type {PerformanceNavigationTiming} */ (timing)?.type : "back_forward";
    const earlier = how === "navigate" ? undefined : history.state?.visit;
    const carried = known.next?.path === location.pathname ? known.next.id : undefined;
    /** Whether Back or Forward led here; a link in the address has then been followed already. */
    this.resumed = earlier !== undefined && how === "back_forward";
    this.#id = earlier ?? carried ?? newId();
    loaded = false;
    known.next = undefined;
    store();
    this.#mark();
    this.#restore();

    const signal = leaving;
    const save = () => this.#save();
    onLeaving(save);
    const loss = () => (demos.some(isMoved) && !store() ? say("loses_settings") : undefined);
    losses.add(loss);
    onLeaving(() => losses.delete(loss));
    addEventListener("pagehide", save, { signal });
    // A phone may discard a hidden tab without another word.
    document.addEventListener("visibilitychange", save, { signal });
    // Another document has written to the storage while this one was frozen.
    addEventListener("pageshow", ({ persisted }) => persisted && load(), { signal });
    languageSwitch.addEventListener("click", ({ ctrlKey, metaKey, shiftKey }) => {
      if (ctrlKey || metaKey || shiftKey) return;
      known.next = { path: languageSwitch.pathname, id: this.#id };
    });
  }

  /**
   * Join the history's present entry, after a move within the page.
   * @param {boolean} apart whether a new entry begins a visit of its own
   * @returns {boolean} whether the entry is new
   */
  join(apart) {
    const earlier = history.state?.visit;
    if (earlier === this.#id) return false;
    this.#save();
    this.#id = earlier ?? (apart ? newId() : this.#id);
    if (earlier === undefined) this.#mark();
    else this.#restore();
    return earlier === undefined;
  }

  #mark() {
    history.replaceState({ ...history.state, visit: this.#id }, "");
  }

  #save() {
    if (this.#demos.length) {
      const links = this.#demos.map(({ name, settings, frame }) => [
        name,
        writeLink(name, settings, frame.controls),
      ]);
      const others = known.links.filter(([id]) => id !== this.#id).slice(1 - MOST);
      known.links = [...others, [this.#id, Object.fromEntries(links)]];
    }
    store();
  }

  #restore() {
    const links = new Map(known.links).get(this.#id);
    for (const demo of this.#demos) {
      const { settings, controls } = demo.frame;
      const link = links?.[demo.name];
      if (typeof link !== "string") continue;
      // A link rounds its numbers, which must not move a demo that was left alone.
      const moved = link !== writeLink(demo.name, settings, controls);
      demo.settings = moved ? readLink(link, settings, controls).settings : settings;
    }
  }
}
