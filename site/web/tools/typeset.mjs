/** Typesets a JSON list of [TeX, display] pairs from standard input with KaTeX. */
import { createRequire } from "node:module";
import { join } from "node:path";
import { text } from "node:stream/consumers";

/** @type {typeof import("katex").default} */
const katex = createRequire(import.meta.url)(join(process.argv[2], "katex"));
const { formulas, macros } = JSON.parse(await text(process.stdin));

/**
 * @param {[string, boolean]} formula
 * @returns {{html: string} | {error: string}}
 */
function typeset([tex, displayMode]) {
  try {
    const html = katex.renderToString(tex, {
      displayMode,
      macros: { ...macros },
      trust: ({ command }) => command === "\\htmlClass",
      strict: (code) => (code === "htmlExtension" ? "ignore" : "error"),
    });
    return { html };
  } catch (error) {
    return { error: error instanceof katex.ParseError ? error.rawMessage : String(error) };
  }
}

process.stdout.write(JSON.stringify(formulas.map(typeset)));
