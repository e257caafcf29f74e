/** Brings a page to life. Its text and mathematics are complete without any of this. */
import { Demo } from "./demo/demo.js";
import { Cell } from "./practice/cell.js";
import { stepThrough } from "./practice/stepping.js";
import { offerTrial } from "./practice/trial.js";
import { keepPlace } from "./reading/language.js";
import { showPreviews } from "./reading/previews.js";
import { watchOverflow, watchSticky } from "./reading/scrolling.js";
import { switchTheme } from "./reading/theme.js";

/** @param {string} selector */
const all = (selector) => [...document.querySelectorAll(selector)];

switchTheme(document.querySelector("[data-theme-switch]"));
keepPlace(document.querySelector("[data-language-switch]"));
showPreviews();
watchOverflow(document);
all(".side > .demo").forEach(watchSticky);
all("[data-derivation]").forEach(stepThrough);
all("[data-claim]").forEach(offerTrial);

const demos = all("[data-demo]").map((figure) => new Demo(figure));
const cells = all("[data-cell]").map((cell) => new Cell(cell));
// One at a time and from the top, so that the first figure is not kept waiting by the rest.
for (const part of [...demos, ...cells]) await part.start();
