/** Writes a Pagefind index of the JSON records on standard input. */
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";

const [modules, outputPath] = process.argv.slice(2);
const pagefind = await import(pathToFileURL(join(modules, "pagefind/lib/index.js")).href);

/**
 * @template {{errors: string[]}} T
 * @param {T} result
 */
function checked(result) {
  if (result.errors.length) throw new Error(result.errors.join("\n"));
  return result;
}

const { index } = checked(await pagefind.createIndex());
for (const record of JSON.parse(await text(process.stdin)))
  checked(await index.addHTMLFile(record));
checked(await index.writeFiles({ outputPath }));
await pagefind.close();
