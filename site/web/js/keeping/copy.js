/**
 * The offline copy as it lies in the browser: one cache, with each file under its hash, and a
 * record of which release those files make up. Writing the record changes the release at a stroke.
 */
import { root } from "../config.js";

/**
 * A release, as `bundle/offline.py` lists it.
 * @typedef {object} List
 * @property {string} version
 * @property {Record<string, string>} names the texts that every page repeats, by their roles
 * @property {Record<string, [hash: string, size: number]>} files by path
 */

/**
 * @typedef {object} CopyRecord
 * @property {List} [current] the release that is served; all of it has been here
 * @property {boolean} [whole] whether all of it still was, when last counted
 * @property {List} [next] the release on its way
 * @property {List[]} earlier releases that open tabs may be running
 */

const VERSION = 1;
const PREFIX = `estim ${root} `;
const CACHE = `${PREFIX}copy`;
const FOLDER = `${root}.copy/`;
const RECORD = "record";

const ourCaches = async () => (await caches.keys()).filter((name) => name.startsWith(PREFIX));

/** @returns {Promise<boolean>} whether a copy was asked for, in whatever state it is now */
export async function isBegun() {
  return (await ourCaches()).length > 0;
}

/** @returns {Promise<string[]>} the caches of version 0, which hold each file under its address */
export async function olderCaches() {
  return (await ourCaches()).filter((name) => name !== CACHE);
}

export async function begin() {
  await caches.open(CACHE);
}

export async function erase() {
  await navigator.locks.request(CACHE, async () =>
    Promise.all((await ourCaches()).map((name) => caches.delete(name))),
  );
}

/** @param {string} key */
export function read(key) {
  return caches.match(FOLDER + key, { cacheName: CACHE, ignoreVary: true });
}

/**
 * @param {string} key
 * @param {Response} response
 */
export async function write(key, response) {
  await (await caches.open(CACHE)).put(FOLDER + key, response);
}

/** @returns {Promise<CopyRecord>} */
export async function readRecord() {
  const record = await (await read(RECORD))?.json().catch(() => undefined);
  return record?.version === VERSION ? record : { earlier: [] };
}

/** @param {CopyRecord} record */
export function writeRecord(record) {
  return write(RECORD, new Response(JSON.stringify({ ...record, version: VERSION })));
}

/** @returns {Promise<Set<string>>} the keys of what the cache holds at this moment */
export async function heldKeys() {
  // Opening a cache makes it, so another tab must not erase it between these two steps.
  /** @type {readonly Request[]} */
  const requests = await navigator.locks.request(CACHE, { mode: "shared" }, async () =>
    (await caches.has(CACHE)) ? (await caches.open(CACHE)).keys() : [],
  );
  return new Set(requests.map(({ url }) => url.slice(FOLDER.length)));
}

/**
 * @param {List | undefined} list
 * @param {Set<string>} held
 * @returns {number} the share of a release's bytes that is here; 1 only if every file is
 */
export function shareHeld(list, held) {
  if (!list) return 0;
  let [here, total] = [0, 0];
  for (const [hash, size] of new Map(Object.values(list.files))) {
    total += size + 1;
    if (held.has(hash)) here += size + 1;
  }
  return here / total;
}

/**
 * Delete what a record has no use for.
 * @param {CopyRecord} record
 */
export async function sweep({ current, next, earlier }) {
  const files = [current, next, ...earlier].flatMap((list) => Object.values(list?.files ?? {}));
  const wanted = new Set([RECORD, ...files.map(([hash]) => hash)]);
  const spare = [...(await heldKeys())].filter((key) => !wanted.has(key));
  const cache = await caches.open(CACHE);
  await Promise.all(spare.map((key) => cache.delete(FOLDER + key, { ignoreVary: true })));
  if (current) await Promise.all((await olderCaches()).map((name) => caches.delete(name)));
}
