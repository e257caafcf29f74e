/** Why Python is not running, as the worker tells the page. `failure.js` has the words. */
export type Reason =
  | "worker"
  | "download"
  | "damaged"
  | "absent"
  | "forbidden"
  | "eval"
  | "unsupported"
  | "memory"
  | "start"
  | "crash";
