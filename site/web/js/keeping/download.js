/** Brings the files of a release into the copy: made from what is here already, or else fetched. */
import { root } from "../config.js";
import { heldKeys, olderCaches, read, write } from "./copy.js";
import { fromHost, NotDelivered } from "./host.js";

/** @typedef {import("./copy.js").List} List */
/** @typedef {{data: BufferSource, headers: Headers}} File */

const AT_ONCE = 6;
const PAUSES_MS = [0, 2000];

/**
 * Store each file of `list` that is missing. What has been stored stays, if this fails.
 * @param {List} list
 * @param {List | undefined} before the release that is kept now
 * @param {AbortSignal} stop
 * @param {(share: number) => void} progress
 */
export async function download(list, before, stop, progress) {
  const held = await heldKeys();
  const paths = new Map(Object.entries(list.files).map(([path, [hash]]) => [hash, path]));
  const queue = [...paths].filter(([hash]) => !held.has(hash));
  const weight = (/** @type {string} */ path) => list.files[path][1] + 1;
  const total = [...paths.values()].reduce((sum, path) => sum + weight(path), 0);
  let done = queue.reduce((rest, [, path]) => rest - weight(path), total);
  progress(done / total);

  const [renamed, older] = [renaming(before, list), await olderFiles()];
  const ending = new AbortController();
  const { signal } = ending;
  /** @type {unknown[]} The first is the cause of the others. */
  const failures = [];
  /** @param {unknown} failure */
  const end = (failure) => {
    failures.push(failure);
    ending.abort();
  };
  stop.addEventListener("abort", end, { signal });
  if (stop.aborted) end(stop);
  const drain = async () => {
    for (let next = queue.shift(); next && !signal.aborted; next = queue.shift()) {
      const [hash, path] = next;
      let counted = 0;
      /** @param {number} bytes */
      const arrived = (bytes) => {
        done += bytes - counted;
        counted = bytes;
        progress(done / total);
      };
      const file =
        (await ifExactly(hash, await renamed(path))) ??
        (await older(path, hash)) ??
        (await fetched(path, hash, signal, arrived));
      await write(hash, asResponse(file));
      arrived(weight(path));
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, () => drain().catch(end)));
  ending.abort();
  if (failures.length) throw failures[0];
}

/**
 * @param {string} path
 * @param {string} hash
 * @param {AbortSignal} signal
 * @param {(bytes: number) => void} arrived
 * @returns {Promise<File>}
 */
async function fetched(path, hash, signal, arrived) {
  for (let tries = 0; ; tries++) {
    try {
      // The browser's own cache may have the file, or a stale or damaged one.
      const cache = tries ? "reload" : "default";
      const file = await ifExactly(hash, await fromHost(path, { cache, signal, arrived }));
      if (file) return file;
      throw new NotDelivered(path || "index.html");
    } catch (error) {
      if (signal.aborted || tries === PAUSES_MS.length) throw error;
      await new Promise((resolve) => setTimeout(resolve, PAUSES_MS[tries]));
    }
  }
}

/**
 * Every page names its release, scripts and search index, so most pages differ in nothing else.
 * @param {List | undefined} before
 * @param {List} list
 * @returns {(path: string) => Promise<File | undefined>} the kept page, with the new names in it
 */
function renaming(before, list) {
  const changes = Object.entries(before?.names ?? {})
    .map(([role, name]) => [name, list.names[role] ?? name])
    .sort(([a], [b]) => b.length - a.length);
  const newName = Object.fromEntries(changes);
  const literals = changes.map(([name]) => name.replace(/[^\w-]/g, "\\$&"));
  const anyName = new RegExp(literals.join("|"), "g");
  return async (path) => {
    const hash = (path === "" || path.endsWith("/")) && before?.files[path]?.[0];
    const page = hash && (await read(hash));
    if (!page) return undefined;
    const text = (await page.text()).replace(anyName, (name) => newName[name]);
    return { data: new TextEncoder().encode(text), headers: page.headers };
  };
}

/**
 * A copy of version 0 may have a file in a folder of another name.
 * @returns {Promise<(path: string, hash: string) => Promise<File | undefined>>}
 */
async function olderFiles() {
  const withoutTop = (/** @type {string} */ path) => path.slice(path.indexOf("/") + 1);
  /** @type {Map<string, [Cache, Request][]>} */
  const places = new Map();
  for (const name of await olderCaches()) {
    const cache = await caches.open(name);
    for (const request of await cache.keys()) {
      const key = withoutTop(request.url.slice(root.length));
      places.set(key, [...(places.get(key) ?? []), [cache, request]]);
    }
  }
  return async (path, hash) => {
    for (const [cache, request] of places.get(withoutTop(path)) ?? []) {
      const old = await cache.match(request, { ignoreVary: true });
      const file = old && { data: await old.arrayBuffer(), headers: old.headers };
      if (await ifExactly(hash, file)) return file;
    }
  };
}

/**
 * @param {string} hash
 * @param {File | undefined} file
 * @returns {Promise<File | undefined>} the file, if that is its hash
 */
async function ifExactly(hash, file) {
  if (!file) return undefined;
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", file.data));
  const found = Array.from(digest, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return found === hash ? file : undefined;
}

/**
 * The host's headers stay, its security policy among them, but not those of the transfer.
 * @param {File} file
 */
function asResponse({ data, headers }) {
  const response = new Response(data, { headers });
  for (const name of ["Content-Encoding", "Content-Length", "Vary"]) response.headers.delete(name);
  return response;
}
