/**
 * Keeps one whole release of the book. The build puts RELEASE, with its `version` and each file's
 * hash in `files`, before this text.
 *
 * A release is installed into a cache of its own and used only once every file has arrived and
 * matched its hash. Until then the old release is served, all of it.
 */

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const ROOT = worker.registration.scope;
const PREFIX = `estim ${ROOT} `;
const CACHE = PREFIX + RELEASE.version;
const AT_ONCE = 6;

async function install() {
  const cache = await caches.open(CACHE);
  const news = new BroadcastChannel(`estim-offline ${ROOT}`);
  const queue = Object.entries(RELEASE.files);
  const total = queue.length;
  const drain = async () => {
    for (let next = queue.pop(); next; next = queue.pop()) {
      const [path, integrity] = next;
      /** @param {RequestCache} cache */
      const get = (cache) => fetch(ROOT + path, { integrity, cache });
      await cache.put(ROOT + path, await get("default").catch(() => get("reload")));
      news.postMessage(Math.floor((100 * (total - queue.length)) / (total + 1)));
    }
  };
  try {
    await Promise.all(Array.from({ length: AT_ONCE }, drain));
  } catch (error) {
    queue.length = 0;
    await caches.delete(CACHE);
    throw error;
  }
}

async function activate() {
  const others = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  await Promise.all(others.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/**
 * @param {Request} request
 * @param {string} path
 * @returns {Promise<Response>}
 */
async function answer(request, path) {
  return (
    (await caches.match(ROOT + path, { cacheName: CACHE, ignoreVary: true })) ?? fetch(request)
  );
}

worker.addEventListener("install", (event) => event.waitUntil(install()));
worker.addEventListener("activate", (event) => event.waitUntil(activate()));

worker.addEventListener("message", async ({ data }) => {
  const pages = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  if (data === "now" || pages.filter(({ url }) => url.startsWith(ROOT)).length === 1)
    worker.skipWaiting();
});

worker.addEventListener("fetch", (event) => {
  const address = event.request.url.replace(/[?#].*/, "");
  if (event.request.method !== "GET" || !address.startsWith(ROOT)) return;
  const path = address.slice(ROOT.length).replace(/(^|\/)index\.html$/, "$1");
  if (Object.hasOwn(RELEASE.files, path)) event.respondWith(answer(event.request, path));
  else if (Object.hasOwn(RELEASE.files, `${path}/`))
    event.respondWith(Response.redirect(`${address}/`));
});
