/**
 * Keeps the offline copy whole and up to date, for as long as any page of the book is open. Tabs
 * take turns under one lock, so whichever is open goes on where another stopped.
 */
import { release, root } from "../config.js";
import * as copy from "./copy.js";
import { download } from "./download.js";
import { fromHost, hostRelease, NotDelivered } from "./host.js";
import { offerReload, watchHost } from "./release.js";

const LOCK = `estim-copy ${root}`;
const RETRY_MS = 15_000;
const LONGEST_RETRY_MS = 600_000;

/**
 * What was found in the browser.
 * @typedef {object} Stock
 * @property {boolean} begun whether there is a cache
 * @property {boolean} served whether a service worker is there to answer from it
 * @property {boolean} older whether a copy of version 0 is in use
 * @property {number} [current] the share that is here of the release in use
 * @property {number} [next] the same for a release on its way
 */

/** It fires "change" whenever there is something new to say. */
class Keeper extends EventTarget {
  /** @type {Stock | "impossible" | undefined} */
  stock;
  /** @type {number | undefined} How far a download has come, in this tab or another. */
  percentSaved;
  /** @type {unknown} Why the last try failed. */
  trouble;
  #tabs = new BroadcastChannel(LOCK);
  #stop = new AbortController();
  #turns = 0;
  /** @type {Promise<unknown>} */
  #counted = Promise.resolve();
  #announced = false;
  #pause = RETRY_MS;
  /** @type {number | undefined} */
  #retry;

  constructor() {
    super();
    this.#tabs.onmessage = ({ data }) => {
      if (data === "stop") return this.#halt();
      if (data === "changed") return this.#look();
      this.#show(data);
      // Waiting for the lock tells this tab when the other has finished, or was closed.
      // A tab that has failed does not take over, or two of them would try in turn for ever.
      const { trouble } = this;
      if (this.#turns) return;
      if (trouble) this.#takeTurn(() => Promise.reject(trouble));
      else this.tend();
    };
  }

  /**
   * Look at the copy, and mend or update it.
   * @returns {Promise<boolean>} whether there is one
   */
  async tend() {
    const stock = await this.#look();
    if (stock === "impossible" || !stock.begun) return false;
    if (!this.#turns) await this.#takeTurn(async () => (await copy.isBegun()) && this.#update());
    return true;
  }

  async keep() {
    this.#show(0);
    navigator.storage?.persist?.().catch(() => {});
    await this.#takeTurn(() => copy.begin().then(() => this.#update()));
  }

  async remove() {
    this.#tabs.postMessage("stop");
    this.#halt();
    await this.#takeTurn(async () => {
      await (await registration())?.unregister();
      await copy.erase();
    });
  }

  #halt() {
    this.trouble = undefined;
    this.#stop.abort();
    this.#stop = new AbortController();
  }

  /** @param {() => Promise<unknown>} task runs when no other tab is at work on the copy */
  async #takeTurn(task) {
    const { signal } = this.#stop;
    clearTimeout(this.#retry);
    this.#turns += 1;
    /** @type {unknown} */
    let trouble;
    try {
      await navigator.locks.request(LOCK, { signal }, task);
    } catch (error) {
      if (!signal.aborted) trouble = error;
    }
    this.#turns -= 1;
    if (trouble && !isFull(trouble)) this.#retry = setTimeout(() => this.tend(), this.#pause);
    this.#pause = trouble ? Math.min(2 * this.#pause, LONGEST_RETRY_MS) : RETRY_MS;
    await this.#look(() => Object.assign(this, { trouble, percentSaved: undefined }));
    this.#tabs.postMessage("changed");
  }

  async #update() {
    const { signal } = this.#stop;
    const record = await copy.readRecord();
    const whole = copy.shareHeld(record.current, await copy.heldKeys()) === 1;
    const earlier = await stillRead(record.earlier);
    if (record.current && (whole !== record.whole || earlier.length < record.earlier.length)) {
      await copy.writeRecord(Object.assign(record, { whole, earlier }));
      await copy.sweep(record);
    }
    if (whole && !(await isServed())) await installWorker();

    const { version, list } = await hostRelease(signal);
    if (whole && version === record.current?.version) {
      if (record.next) await settle({ ...record, next: undefined });
      return offerReload(version);
    }
    await installWorker();
    if (record.next?.version !== version) {
      const { data } = await fromHost(list, { cache: "no-cache", signal });
      record.next = parseList(data, version, list);
      await settle(record);
    }
    const { current, next } = record;
    await download(next, current, signal, (share) => {
      const percent = Math.min(Math.floor(100 * share), 99);
      if (percent !== this.percentSaved) this.#tabs.postMessage(percent);
      this.#show(percent);
    });
    // The browser may have evicted files meanwhile, which it does when space runs out.
    if (copy.shareHeld(next, await copy.heldKeys()) < 1)
      throw new DOMException("Evicted", "QuotaExceededError");
    const replaced = [current ?? [], earlier].flat().filter((old) => old.version !== version);
    await settle({ current: next, whole: true, earlier: await stillRead(replaced) });
    // Until now, a reload would have brought the old release again.
    offerReload(version);
  }

  /** @param {number} percent */
  #show(percent) {
    if (percent === this.percentSaved) return;
    this.percentSaved = percent;
    this.dispatchEvent(new Event("change"));
  }

  /**
   * Count what the cache holds.
   * @param {() => void} [alongside] a change that must not show before the count does
   * @returns {Promise<Stock | "impossible">}
   */
  async #look(alongside) {
    // One count follows another, so that an old one never has the last word.
    const count = () => this.#count().catch(() => /** @type {const} */ ("impossible"));
    const counted = this.#counted.then(count);
    this.#counted = counted;
    const stock = await counted;
    this.stock = stock;
    alongside?.();
    if (!this.#turns) this.percentSaved = undefined;
    this.dispatchEvent(new Event("change"));
    return stock;
  }

  /** @returns {Promise<Stock>} */
  async #count() {
    const [begun, served] = await Promise.all([copy.isBegun(), isServed()]);
    if (!begun) return { begun, served, older: false };
    if (!this.#announced) navigator.locks.request(readersOf(release), { mode: "shared" }, forEver);
    this.#announced = true;
    const [{ current, next }, held] = await Promise.all([copy.readRecord(), copy.heldKeys()]);
    const [here, coming] = [current, next].map((list) => list && copy.shareHeld(list, held));
    const older = !current && (await copy.olderCaches()).length > 0;
    return { begun, served, older, current: here, next: coming };
  }
}

export const keeper = new Keeper();

/** Ask about a new release whenever the reader or the connection comes back. */
export function keepUp() {
  const check = async () => document.hidden || (await keeper.tend()) || watchHost();
  document.addEventListener("visibilitychange", check);
  addEventListener("online", check);
}

/** @param {unknown} error */
export function isFull(error) {
  return error instanceof DOMException && error.name === "QuotaExceededError";
}

const forEver = () => new Promise(() => {});

/** @param {{version: string}} list names the lock that each tab of a release holds */
const readersOf = ({ version }) => `${LOCK} ${version}`;

/** @param {copy.List[]} lists */
async function stillRead(lists) {
  const { held = [] } = await navigator.locks.query();
  return lists.filter((list) => held.some(({ name }) => name === readersOf(list)));
}

/** @param {copy.CopyRecord} record */
async function settle(record) {
  await copy.writeRecord(record);
  await copy.sweep(record);
}

/**
 * @param {ArrayBuffer} data
 * @param {string} version
 * @param {string} path
 * @returns {copy.List}
 */
function parseList(data, version, path) {
  try {
    const list = JSON.parse(new TextDecoder().decode(data));
    if (list.version === version) return list;
  } catch {
    // It is no list.
  }
  throw new NotDelivered(path);
}

/** @returns {Promise<ServiceWorkerRegistration | undefined>} this book's, not a neighbour's */
async function registration() {
  const found = await navigator.serviceWorker.getRegistration(root);
  return found?.scope === root ? found : undefined;
}

async function isServed() {
  return Boolean((await registration())?.active);
}

/** Have the host's service worker in charge, of this page too. */
async function installWorker() {
  const workers = navigator.serviceWorker;
  const refused = () => Promise.reject(new NotDelivered("offline.js"));
  const made = await workers
    .register(`${root}offline.js`, { updateViaCache: "none" })
    .catch(refused);
  if (made.active) await made.update().catch(refused);
  const worker = made.installing ?? made.waiting ?? made.active;
  while (worker?.state !== "activated") {
    if (!worker || worker.state === "redundant") return refused();
    if (worker.state === "installed") worker.postMessage("now");
    await new Promise((changed) => worker.addEventListener("statechange", changed, { once: true }));
  }
  worker.postMessage("claim");
}
