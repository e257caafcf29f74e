/** Share links: making one, and following one. */
import { leaving, say } from "../config.js";
import { notify } from "../dom.js";
import { linkedDemo, readLink, writeLink } from "./share-format.js";

/** @param {import("./demo.js").Demo[]} demos */
export function followLinks(demos) {
  const follow = () => {
    const name = linkedDemo(location.hash);
    if (name === null) return;
    const demo = demos.find((demo) => demo.name === name);
    if (!demo) return notify(say("link_lost"));
    const { settings, whole } = readLink(location.hash, demo.frame.settings, demo.frame.controls);
    demo.settings = settings;
    if (!whole) notify(say("link_damaged"));
    demo.reveal();
  };
  addEventListener("hashchange", follow, { signal: leaving });
  follow();
}

/**
 * Put the link in the address bar, and on the clipboard where that is allowed.
 * @param {import("./demo.js").Demo} demo
 */
export async function share(demo) {
  history.replaceState(history.state, "", writeLink(demo.name, demo.settings, demo.frame.controls));
  try {
    await navigator.clipboard.writeText(location.href);
    notify(say("link_copied"));
  } catch {
    notify(say("link_in_bar"));
  }
}
