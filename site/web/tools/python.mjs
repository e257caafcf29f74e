/** The reader's Python under Node: one JSON request on each line in, one answer on each line out. */
import { readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { createInterface } from "node:readline";
import { pathToFileURL } from "node:url";

import { boot } from "../js/python/boot.js";

const [, runtime, book] = process.argv.slice(2);
/** @param {string} path */
const read = (path) => new Uint8Array(readFileSync(path));

// Panel imports this name, and never calls it here.
Object.assign(globalThis, { XMLHttpRequest: class {} });
process.on("uncaughtException", (error) => {
  console.error(error.message);
  process.exit(1);
});

const handle = await boot({
  runtime: pathToFileURL(runtime + sep).href,
  index: runtime + sep,
  archives: [join(runtime, "packages.bin"), book].map(async (path) => read(path)),
  fetchNow: (name) => read(join(runtime, name)),
});
for await (const request of createInterface({ input: process.stdin })) {
  process.stdout.write(`${handle(request)}\n`);
}
