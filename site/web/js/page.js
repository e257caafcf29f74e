/** Brings each page to life. Its text and mathematics are complete without any of this. */
import { leaving, say } from "./config.js";
import { Demo } from "./demo/demo.js";
import { followLinks } from "./demo/links.js";
import { notify } from "./dom.js";
import { offerOffline } from "./keeping/offline.js";
import { offerTransfer } from "./keeping/transfer.js";
import { Cell } from "./practice/cell.js";
import { stepThrough } from "./practice/stepping.js";
import { offerTrial } from "./practice/trial.js";
import { python } from "./python/client.js";
import { keepPlace } from "./reading/language.js";
import { turnPagesInPlace } from "./reading/navigation.js";
import { showPreviews } from "./reading/previews.js";
import { unfoldForPrint } from "./reading/printing.js";
import { watchOverflow, watchSticky } from "./reading/scrolling.js";
import { offerSearch } from "./reading/search.js";
import { switchTheme } from "./reading/theme.js";

/** @param {string} selector */
const one = (selector) => document.querySelector(selector);
/** @param {string} selector */
const all = (selector) => [...document.querySelectorAll(selector)];

async function enliven() {
  const left = leaving;
  left.addEventListener("abort", () => python.forget());
  const demos = all("[data-demo]").map((figure) => new Demo(figure));
  const cells = all("[data-cell]").map((cell) => new Cell(cell));
  followLinks(demos);
  // The figure that the reader is looking at comes first, and the rest do not keep it waiting.
  const [nearest, ...others] = demos.toSorted((a, b) => a.distance - b.distance);
  const first = nearest?.start();

  switchTheme(one("[data-theme-switch]"));
  keepPlace(one("[data-language-switch]"));
  offerSearch(one("[data-search]"));
  offerTransfer(one("[data-transfer]"));
  offerOffline(one("[data-offline]"));
  showPreviews();
  unfoldForPrint();
  watchOverflow(document);
  all(".side > .demo").forEach(watchSticky);
  all("[data-derivation]").forEach(stepThrough);
  all("[data-claim]").forEach(offerTrial);
  for (const lab of all("[data-lab]")) {
    import("./lab/lab.js").then(
      ({ openLab }) => left.aborted || openLab(lab),
      () => notify(say("part_failed")),
    );
  }

  await first;
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  if (!left.aborted) document.documentElement.classList.remove("top-first");
  for (const part of [...others, ...cells]) {
    if (!left.aborted) await part.start();
  }
}

turnPagesInPlace(enliven);
enliven();
