/** Whether WebAssembly runs here. A page and a worker each have a policy of their own. */

const EMPTY_MODULE = new Uint8Array([0, 0x61, 0x73, 0x6d, 1, 0, 0, 0]);

/** @returns {"absent" | "forbidden" | undefined} */
export function wasmObstacle() {
  if (typeof WebAssembly !== "object") return "absent";
  try {
    new WebAssembly.Module(EMPTY_MODULE);
  } catch (error) {
    return /policy|CSP|unsafe-eval/i.test(String(error)) ? "forbidden" : "absent";
  }
}
