/** Share links: making one, and following one. */
import { leaving, say } from "../config.js";
import { mention, notify } from "../dom.js";
import { linkedDemo, readLink, writeLink } from "./share-format.js";

/**
 * @param {import("./demo.js").Demo[]} demos
 * @param {import("./visits.js").Visit} visit
 */
export function followLinks(demos, visit) {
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
  const { pathname } = location;
  const moved = () => {
    // Back may have led to another page, which is still on its way.
    if (location.pathname === pathname && visit.join(linkedDemo(location.hash) !== null)) follow();
  };
  addEventListener("popstate", moved, { signal: leaving });
  if (!visit.resumed) follow();
}

/**
 * Put the link in the address bar, and on the clipboard where that is allowed.
 * @param {import("./demo.js").Demo} demo
 */
export async function share(demo) {
  history.replaceState(history.state, "", writeLink(demo.name, demo.settings, demo.frame.controls));
  try {
    await navigator.clipboard.writeText(location.href);
    mention(say("link_copied"));
  } catch {
    mention(say("link_in_bar"));
  }
}
