/**
 * Serves the offline copy, which pages make and keep up (`copy.js` has its layout). It downloads
 * nothing, so no event of its own outlasts what a browser allows. It is not bundled.
 */

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const ROOT = worker.registration.scope;
const PREFIX = `estim ${ROOT} `;
const CACHE = `${PREFIX}copy`;
const HOST_PATIENCE_MS = 10_000;

/** @param {string} key */
const held = (key) => caches.match(`${ROOT}.copy/${key}`, { cacheName: CACHE, ignoreVary: true });
const ourCaches = async () => (await caches.keys()).filter((name) => name.startsWith(PREFIX));

/**
 * @param {string} path
 * @returns {Promise<{kept?: Response, whole?: boolean}>} the file, and whether its copy is sound
 */
async function lookUp(path) {
  const record = await (await held("record"))?.json();
  if (record?.current) {
    // An open tab may still run an earlier release, whose scripts have names of their own.
    const lists = path.endsWith("/") ? [record.current] : [record.current, ...record.earlier];
    const list = lists.find(({ files }) => Object.hasOwn(files, path));
    return { kept: list && (await held(list.files[path][0])), whole: record.whole };
  }
  // A copy of version 0 has a cache for each release, and the oldest is the one in use.
  const cacheName = (await ourCaches()).find((name) => name !== CACHE);
  if (!cacheName) return {};
  return { kept: await caches.match(ROOT + path, { cacheName, ignoreVary: true }) };
}

/**
 * @param {Request} request
 * @param {string} path
 * @returns {Promise<Response>}
 */
async function answer(request, path) {
  const opening = request.mode === "navigate";
  const { kept, whole } = await lookUp(path);
  if (!kept) {
    const isFolder = opening && (await lookUp(`${path}/`)).kept;
    if (!isFolder) return fetch(request);
    return Response.redirect(`${ROOT}${path}/${new URL(request.url).search}`);
  }
  if (whole || !opening) return kept;
  // Only a page from the host is sure to work, and to mend the copy.
  /** @type {Promise<undefined>} */
  const late = new Promise((resolve) => setTimeout(resolve, HOST_PATIENCE_MS));
  const fresh = await Promise.race([fetch(request).catch(() => undefined), late]);
  return fresh?.ok ? fresh : kept;
}

async function install() {
  const names = await ourCaches();
  // A page of version 0 would take this worker's arrival for a finished download.
  if (!names.length) throw new Error("No copy has been begun");
  // Such a page also reloads when the worker changes, so it has to ask for that.
  if (names.every((name) => name === CACHE)) await worker.skipWaiting();
}

/** @param {"now" | "if-alone" | "claim"} wish */
async function takeOver(wish) {
  if (wish === "claim") return worker.clients.claim();
  const pages = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  if (wish === "now" || pages.filter(({ url }) => url.startsWith(ROOT)).length === 1)
    worker.skipWaiting();
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(worker.clients.claim()));
worker.addEventListener("message", (event) => event.waitUntil(takeOver(event.data)));

worker.addEventListener("fetch", (event) => {
  const { request } = event;
  const address = request.url.replace(/[?#].*/, "");
  if (request.method !== "GET" || !address.startsWith(ROOT)) return;
  if (request.headers.has("Estim-From-Host")) return;
  const path = address.slice(ROOT.length).replace(/(^|\/)index\.html$/, "$1");
  event.respondWith(answer(request, path).catch(() => fetch(request)));
});
