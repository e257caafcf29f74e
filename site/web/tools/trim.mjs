/** Runs the compiler's trim.py in stock Pyodide, with the unpacked wheels as its packages. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [modules, packages, book, scripts, out] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(modules, "pyodide/pyodide.mjs")).href);

// Panel imports this name, and never calls it here.
globalThis.XMLHttpRequest = class {};

const pyodide = await loadPyodide({ env: { PYTHONHASHSEED: "0" } });
pyodide.mountNodeFS(pyodide.runPython("import sysconfig; sysconfig.get_path('purelib')"), packages);
pyodide.mountNodeFS("/scripts", scripts);
pyodide.mountNodeFS("/out", out);
pyodide.unpackArchive(new Uint8Array(readFileSync(book)), "zip", { extractDir: "/" });
try {
  pyodide.runPython(`
import gc, pathlib, sys
gc.disable()
sys.dont_write_bytecode = True
sys.path += ["/book/site", "/scripts"]
import trim
trim.trim(pathlib.Path("/out"))
`);
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
