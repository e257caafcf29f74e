/** Why a part of the book did not arrive or may not run. Each cause is looked into, not guessed. */
import { root, say } from "./config.js";
import { notify } from "./dom.js";
import { askHost } from "./keeping/release.js";
import { wasmObstacle } from "./webassembly.js";

/** @type {Set<string>} The directives of the host's policy that have blocked a file of the book. */
const blocking = new Set();

document.addEventListener("securitypolicyviolation", (event) => {
  if (event.disposition === "enforce" && event.blockedURI.startsWith(root))
    blocking.add(event.effectiveDirective);
});

/** @returns {string} what to tell the reader when code may not be compiled */
export function noCompiling() {
  return say("policy_lacks", "script-src 'wasm-unsafe-eval' 'unsafe-eval'");
}

/** @returns {string | undefined} what to tell the reader, if Bokeh may not compile its labels */
export function withoutEval() {
  try {
    new Function("");
  } catch {
    return noCompiling();
  }
}

/** Formulas and plots are laid out by inline styles, and are garbled without them. */
export function warnOfBlockedStyles() {
  const probe = document.head.appendChild(document.createElement("style"));
  probe.textContent = "a {}";
  if (!probe.sheet?.cssRules.length) notify(say("policy_styles"));
  probe.remove();
}

/**
 * @param {string[]} directives
 * @returns {string | undefined} what to tell the reader, if one of them has blocked something
 */
export function forbidden(directives) {
  const directive = directives.find((name) => blocking.has(name));
  return directive && say("policy_lacks", `${directive} 'self'`);
}

/**
 * @param {ReturnType<typeof wasmObstacle>} obstacle
 * @returns {string | undefined} what to tell the reader, if WebAssembly cannot run
 */
export function withoutWasm(obstacle = wasmObstacle()) {
  if (obstacle === "forbidden") return noCompiling();
  return obstacle && say("no_wasm");
}

/**
 * Find out why a download failed. If a new release is the cause, the reload is offered too.
 * @param {string} unreachable the key of the phrase for a host that does not answer
 * @param {object} [options]
 * @param {string} [options.reachable] the same for one that does
 * @param {string[]} [options.directives] those that could have blocked it
 * @returns {Promise<string>} what to tell the reader
 */
export async function whyMissing(unreachable, options = {}) {
  const { reachable = "not_delivered", directives = [] } = options;
  const host = await askHost();
  if (host === "replaced") return say("release_gone");
  // A violation is reported in a task of its own, which may come after the failure.
  await new Promise((resolve) => setTimeout(resolve, 50));
  const policy = forbidden([...directives, "connect-src"]);
  return policy ?? say(host === "reachable" ? reachable : unreachable);
}
