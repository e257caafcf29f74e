/** Runs while the page is still being parsed, to get Python on its way. */
import { downloadBokeh } from "./demo/bokeh.js";
import { python } from "./python/client.js";

// On a slow line, Python's megabytes must not delay the first figure.
downloadBokeh().then(
  () => document.documentElement.classList.contains("js") && python.start(),
  () => {},
);
