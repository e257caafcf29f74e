/** The worker: downloads Python with progress, starts it, and answers the page's requests. */
import { boot } from "./boot.js";

const STALL_MS = 45_000;
const plainFetch = self.fetch.bind(self);

/** @type {import("./boot.js").Handle} */
let handle;

/**
 * @param {"python_download_failed" | "python_crashed"} reason
 * @param {unknown} detail
 */
function fail(reason, detail) {
  postMessage({ type: "failed", reason, detail: String(detail) });
}

/**
 * Download files side by side. One that stalls, or whose size is not the built one, is an error.
 * @param {Record<string, number>} sizes by URL
 * @returns {Map<string, Promise<Uint8Array<ArrayBuffer>>>}
 */
function download(sizes) {
  const total = Object.values(sizes).reduce((sum, size) => sum + size);
  let loaded = 0;
  /** @type {number | undefined} */
  let watchdog;
  /** @param {number} bytes */
  const progress = (bytes) => {
    loaded += bytes;
    clearTimeout(watchdog);
    if (loaded < total) watchdog = setTimeout(fail, STALL_MS, "python_download_failed", "stalled");
    postMessage({ type: "progress", share: loaded / total });
  };
  /** @type {(url: string, cache?: RequestCache) => Promise<Uint8Array<ArrayBuffer>>} */
  const one = async (url, cache = "default") => {
    const response = await plainFetch(url, { cache });
    if (!response.ok || !response.body) throw new Error(`${url}: status ${response.status}`);
    const reader = response.body.getReader();
    const chunks = [];
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      chunks.push(next.value);
      progress(next.value.length);
    }
    const blob = new Blob(chunks);
    if (blob.size === sizes[url]) return new Uint8Array(await blob.arrayBuffer());
    progress(-blob.size);
    // The browser may have cached the damaged copy.
    if (cache === "default") return one(url, "reload");
    throw new Error(`${url}: ${blob.size} bytes, not ${sizes[url]}`);
  };
  progress(0);
  return new Map(Object.keys(sizes).map((url) => [url, one(url)]));
}

/**
 * An import cannot wait, so what it needs is fetched synchronously.
 * @param {string} url
 * @returns {Uint8Array | undefined}
 */
function fetchNow(url) {
  const request = new XMLHttpRequest();
  request.open("GET", url, false);
  request.responseType = "arraybuffer";
  try {
    request.send();
  } catch {
    return undefined;
  }
  return request.status === 200 ? new Uint8Array(request.response) : undefined;
}

/** @param {{runtime: string, book: string, sizes: Record<string, number>, lock: string}} where */
async function start({ runtime, book, sizes, lock }) {
  // The lock is let go when this worker ends, however it ends; the page waits for that.
  navigator.locks
    ?.request(lock, () => new Promise(() => postMessage({ type: "locked" })))
    .catch(() => {});
  const files = download(sizes);
  /** @type {(error: unknown) => Promise<never>} */
  const lost = (error) => new Promise(() => fail("python_download_failed", error));
  Promise.all(files.values()).catch(lost);
  // Pyodide fetches its own files, and hangs if one fails. It gets them from our downloads.
  self.fetch = async (url) => {
    const file = files.get(String(url));
    if (!file) {
      const response = await plainFetch(url).catch(lost);
      return response.ok ? response : lost(`${url}: status ${response.status}`);
    }
    const type = String(url).endsWith(".wasm") ? "application/wasm" : "application/zip";
    return new Response(await file.catch(lost), { headers: { "Content-Type": type } });
  };
  handle = await boot({
    runtime,
    index: runtime,
    archives: [`${runtime}packages.bin`, book].flatMap((url) => files.get(url) ?? []),
    fetchNow: (name) => fetchNow(runtime + name),
  }).catch(lost);
  postMessage({ type: "ready" });
}

self.onmessage = ({ data }) => {
  if (data.type === "start") return start(data);
  try {
    /** @param {number} share */
    const progress = (share) => postMessage({ type: "working", id: data.id, share });
    postMessage({ type: "answer", id: data.id, answer: handle(data.request, data.data, progress) });
  } catch (error) {
    fail("python_crashed", error);
  }
};
