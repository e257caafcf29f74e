/** Bundles the page, the worker and the styles, and prints their hashed names and the packages used. */
import { readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { basename, join } from "node:path";

const [modules, web, outdir] = process.argv.slice(2);
/** @type {typeof import("esbuild")} */
const esbuild = createRequire(import.meta.url)(join(modules, "esbuild"));

/**
 * Every browser that runs Pyodide reads WOFF2, so KaTeX's two older formats are left out.
 * @type {import("esbuild").Plugin}
 */
const onlyWoff2 = {
  name: "only-woff2",
  setup(build) {
    build.onLoad({ filter: /katex-swap\.css$/ }, async ({ path }) => ({
      contents: (await readFile(path, "utf8")).replace(/,\s*url\([^)]*\.(woff|ttf)\)[^,;]*/g, ""),
      loader: "css",
    }));
  },
};

const browsers = JSON.parse(await readFile(join(web, "browsers.json"), "utf8"));
const oldest = Object.entries({ ...browsers, ios: browsers.safari });

const { metafile } = await esbuild.build({
  absWorkingDir: web,
  entryPoints: ["js/early.js", "js/page.js", "js/python/worker.js", "css/book.css"],
  nodePaths: [modules],
  outdir,
  bundle: true,
  splitting: true,
  format: "esm",
  target: oldest.map(([name, version]) => name + version),
  minify: true,
  metafile: true,
  entryNames: "[name]-[hash]",
  loader: { ".woff2": "file", ".txt": "text" },
  plugins: [onlyWoff2],
});

const entries = Object.entries(metafile.outputs).flatMap(([path, { entryPoint, imports }]) =>
  entryPoint ? [{ path, entryPoint, imports }] : [],
);
const names = entries.map(({ path, entryPoint }) => [basename(entryPoint), basename(path)]);
const [page] = entries.filter(({ entryPoint }) => entryPoint === "js/page.js");
const chunks = page.imports.filter(({ kind }) => kind === "import-statement");
const shared = chunks.map(({ path }) => basename(path));
/** @param {string} path */
const packageOf = (path) => path.match(/.*node_modules\/((?:@[^/]+\/)?[^/]+)/)?.[1] ?? [];
const packages = [...new Set(Object.keys(metafile.inputs).flatMap(packageOf))];
console.log(JSON.stringify({ ...Object.fromEntries(names), shared, packages }));
