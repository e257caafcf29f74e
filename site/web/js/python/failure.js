/** Puts into words why Python is not running. */
import { say } from "../config.js";
import { noCompiling, whyMissing, withoutWasm } from "../trouble.js";

/** @typedef {import("./reasons.js").Reason} Reason */

/**
 * @param {Reason} reason
 * @param {string} detail the error, as the browser or Python has it
 * @returns {Promise<string>}
 */
export async function explain(reason, detail) {
  switch (reason) {
    case "worker":
      return whyMissing("python_download_failed", { directives: ["worker-src"] });
    case "download":
      return whyMissing("python_download_failed");
    case "damaged":
      return whyMissing("python_download_failed", { reachable: "python_damaged" });
    case "absent":
    case "forbidden":
      return String(withoutWasm(reason));
    case "eval":
      return noCompiling();
    case "start":
      return say("python_not_started", detail.trim().split("\n").slice(-1)[0]);
    case "crash":
      return say("python_crashed");
    default:
      return say(`python_${reason}`);
  }
}
