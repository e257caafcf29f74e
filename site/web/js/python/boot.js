/** Starts the book's Python. The reader's worker and the build both come through here. */

/**
 * @callback Handle answers a JSON request in JSON
 * @param {string} request
 * @param {Uint8Array} [data]
 * @param {(share: number) => void} [progress]
 * @returns {string}
 */

/** One of Pyodide's scripts did not arrive. */
export class NotImported extends Error {}

const START = `
import gc, sys
import estim_loader
# Importing Panel makes many objects and frees none, so collecting meanwhile only costs time.
gc.disable()
for archive in archives:
    estim_loader.unpack(archive.to_bytes())
sys.meta_path.insert(0, estim_loader.Finder(fetch_now))
sys.path.insert(0, "/book/site")
from estim_live.jobs import handle
handle
`;

/**
 * @param {object} where
 * @param {string} where.runtime URL of the runtime's folder
 * @param {string} where.index the same folder as Pyodide wants it: a URL, or under Node a path
 * @param {Promise<Uint8Array>[]} where.archives to unpack before anything else
 * @param {(name: string) => Uint8Array | undefined} where.fetchNow reads a file of the runtime
 * @returns {Promise<Handle>}
 */
export async function boot({ runtime, index, archives, fetchNow }) {
  const [{ loadPyodide }, { default: createPyodideModule }] = await Promise.all([
    import(`${runtime}pyodide.js`),
    import(`${runtime}pyodide.asm.js`),
  ]).catch((error) => {
    throw error instanceof TypeError ? new NotImported(error.message) : error;
  });
  const pyodide = await loadPyodide({
    indexURL: index,
    stdLibURL: `${index}stdlib.zip`,
    createPyodideModule,
    stdin: () => null,
    stdout: () => {},
    stderr: () => {},
  });
  const given = { archives: await Promise.all(archives), fetch_now: fetchNow };
  const globals = pyodide.toPy(given, { depth: 1 });
  const handle = pyodide.runPython(START, { globals });
  globals.clear();
  let started = false;
  return (request, data, progress) => {
    const answer = handle(request, data, progress);
    if (!started) pyodide.runPython("import gc; gc.freeze(); gc.enable()");
    started = true;
    return answer;
  };
}
