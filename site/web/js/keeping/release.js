/** A page that has outlived its release: finding that out, and leaving it with nothing lost. */
import { release, say } from "../config.js";
import { element, notify } from "../dom.js";
import { hostRelease, NotDelivered } from "./host.js";

/**
 * Each says what would be lost with this document, if anything would.
 * @type {Set<() => string | undefined>}
 */
export const losses = new Set();

/** The releases that the reader has been told of. */
const offered = new Set([release.version]);

/** @returns {boolean} whether the document may go: nothing would be lost, or the reader agrees */
export function mayUnload() {
  const lost = [...losses].flatMap((loss) => loss() ?? []);
  return !lost.length || confirm([...lost, say("go_on")].join("\n\n"));
}

function showOffer() {
  const run = () => (mayUnload() ? location.reload() : showOffer());
  notify(say("new_release"), { label: say("reload"), run });
}

/** @returns {HTMLButtonElement} */
export function reloadButton() {
  const onclick = () => mayUnload() && location.reload();
  return Object.assign(element("button", "", say("reload")), { type: "button", onclick });
}

/** @param {string} version is what a reload would bring. It is offered once, if it is new. */
export function offerReload(version) {
  if (!offered.has(version)) showOffer();
  offered.add(version);
}

/** Offer the host's release, if it is another than this page's. */
export async function watchHost() {
  const found = await hostRelease().catch(() => undefined);
  if (found) offerReload(found.version);
}

/**
 * After a failed download: ask the host how things stand, and offer the reload if that would help.
 * @returns {Promise<"replaced" | "reachable" | "unreachable">}
 */
export async function askHost() {
  try {
    if ((await hostRelease()).version === release.version) return "reachable";
  } catch (error) {
    return error instanceof NotDelivered ? "reachable" : "unreachable";
  }
  showOffer();
  return "replaced";
}
