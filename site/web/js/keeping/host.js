/** Asking the host itself, past the offline copy. */
import { root } from "../config.js";

const STALL_MS = 45_000;
const BRIEF_STALL_MS = 15_000;

/** The host answered, and not with the file. The message is the file's path. */
export class NotDelivered extends Error {}

/**
 * Fetch a file, however slowly it comes, as long as it does come.
 * @param {string} path
 * @param {object} options
 * @param {RequestCache} options.cache
 * @param {AbortSignal} [options.signal]
 * @param {(bytes: number) => void} [options.arrived] is told how much is here so far
 * @param {number} [options.stallMs]
 * @returns {Promise<{data: ArrayBuffer, headers: Headers}>}
 */
export async function fromHost(path, { cache, signal, arrived, stallMs = STALL_MS }) {
  const request = new AbortController();
  const abort = () => request.abort();
  signal?.addEventListener("abort", abort);
  if (signal?.aborted) abort();
  let watchdog = setTimeout(abort, stallMs);
  try {
    const headers = { "Estim-From-Host": "1" };
    const response = await fetch(root + path, { cache, headers, signal: request.signal });
    if (!response.ok || !response.body) throw new NotDelivered(path);
    const reader = response.body.getReader();
    const chunks = [];
    let size = 0;
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      clearTimeout(watchdog);
      watchdog = setTimeout(abort, stallMs);
      chunks.push(next.value);
      size += next.value.length;
      arrived?.(size);
    }
    return { data: await new Response(new Blob(chunks)).arrayBuffer(), headers: response.headers };
  } finally {
    clearTimeout(watchdog);
    signal?.removeEventListener("abort", abort);
  }
}

/**
 * @param {AbortSignal} [signal]
 * @returns {Promise<{version: string, list: string}>} the release that the host has now
 */
export async function hostRelease(signal) {
  const stallMs = BRIEF_STALL_MS;
  const { data } = await fromHost("release.json", { cache: "no-store", signal, stallMs });
  // A network's sign-in page ends here, and counts as no connection.
  const { version, list } = JSON.parse(new TextDecoder().decode(data));
  if (typeof version !== "string") throw new NotDelivered("release.json");
  return { version, list };
}
