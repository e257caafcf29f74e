/** Brings BokehJS and Panel's models into the page. */
import { assets, root } from "../config.js";
import { whyMissing, withoutEval } from "../trouble.js";

/** @type {Map<string, Promise<void>>} */
const scripts = new Map();

/**
 * @param {string} tag
 * @param {object} attributes
 * @returns {Promise<void>} settles when the element has loaded
 */
function load(tag, attributes) {
  return new Promise((onload, onerror) => {
    const element = document.createElement(tag);
    document.head.append(Object.assign(element, attributes, { onload, onerror }));
  });
}

/** Fetch the scripts side by side, without running them. */
export function downloadBokeh() {
  const wanted = assets.plot_scripts.filter((path) => !scripts.has(path));
  return Promise.all(
    wanted.map((path) => load("link", { rel: "preload", as: "script", href: root + path })),
  );
}

/** Run the scripts, in order. After a failure, calling again tries again. */
export async function loadBokeh() {
  const forbidden = withoutEval();
  if (forbidden) throw new Error(forbidden);
  downloadBokeh().catch(() => {});
  for (const path of assets.plot_scripts) {
    if (!scripts.has(path)) scripts.set(path, load("script", { src: root + path }));
    try {
      await scripts.get(path);
    } catch {
      scripts.delete(path);
      throw new Error(await whyMissing("download_failed"));
    }
  }
}
