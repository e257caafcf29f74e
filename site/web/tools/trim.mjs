/** Runs the compiler's trim.py in stock Pyodide, with the unpacked wheels as its packages. */
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const [modules, packages, book, scripts, out] = process.argv.slice(2);
const { loadPyodide } = await import(pathToFileURL(join(modules, "pyodide/pyodide.mjs")).href);

// Panel imports this name, and never calls it here.
Object.assign(globalThis, { XMLHttpRequest: class {} });

/** @param {string} call runs in a fresh interpreter */
async function step(call) {
  const pyodide = await loadPyodide({ env: { PYTHONHASHSEED: "0", PYTHONNODEBUGRANGES: "1" } });
  const globals = pyodide.toPy({});
  pyodide.runPython(
    `import sys
at_start = {getattr(m, "__file__", "") for m in sys.modules.values()}`,
    { globals },
  );
  pyodide.mountNodeFS(
    pyodide.runPython("import sysconfig; sysconfig.get_path('purelib')"),
    packages,
  );
  pyodide.mountNodeFS("/scripts", scripts);
  pyodide.mountNodeFS("/out", out);
  pyodide.mountNodeFS("/book/site", book);
  pyodide.runPython(
    `import gc, pathlib
gc.set_threshold(200_000)
sys.dont_write_bytecode = True
sys.path += ["/book/site", "/scripts"]
import trim
trim.${call}`,
    { globals },
  );
}

try {
  await step("make_lazy()");
  await step("trim(pathlib.Path('/out'), at_start)");
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exit(1);
}
