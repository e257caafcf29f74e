/** Small helpers for the document. */

import { say } from "./config.js";
import { bringToFront } from "./reading/popovers.js";
import { one } from "./sure.js";

const PASSING_MS = 6000;

/**
 * Make an element. Strings among the children stay text.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/**
 * @param {string[]} texts
 * @returns {HTMLElement[]}
 */
export function paragraphs(texts) {
  return texts.map((text) => element("p", "", text));
}

/**
 * Connect the first button of each `data-action` under `parent`.
 * @param {Element} parent
 * @param {Record<string, () => void>} actions
 */
export function onActions(parent, actions) {
  for (const [name, action] of Object.entries(actions)) {
    parent.querySelector(`[data-action="${name}"]`)?.addEventListener("click", action);
  }
}

/**
 * The data that the build left in an element.
 * @param {Element} parent
 * @returns {any}
 */
export function payload(parent) {
  return JSON.parse(one(parent, "script[type='application/json']").textContent);
}

/**
 * Tell the reader something that belongs to no one place. The same words are not shown twice.
 * @param {string} message
 * @param {{label: string, run: () => void}} [action]
 */
export function notify(message, action) {
  const notices = one(document, "[data-notices]");
  if ([...notices.children].some((notice) => notice.firstChild?.textContent === message)) return;
  const notice = element("div", "notice", element("span", "", message));
  const close = { label: say("close"), run() {} };
  for (const { label, run } of action ? [action, close] : [close]) {
    const button = notice.appendChild(element("button", "", label));
    button.onclick = () => {
      notice.remove();
      run();
    };
  }
  notices.append(notice);
  bringToFront(notices);
}

/**
 * Confirm what the reader has just done. This goes away by itself, or when the next one comes.
 * @param {string} message
 */
export function mention(message) {
  document.querySelector(".notice.passing")?.remove();
  notify(message);
  const notice = one(document, "[data-notices] > :last-child");
  notice.classList.add("passing");
  setTimeout(() => notice.remove(), PASSING_MS);
}

/**
 * Hand the reader a file.
 * @param {string} name
 * @param {BlobPart} contents
 * @param {string} type
 */
export function saveFile(name, contents, type) {
  const href = URL.createObjectURL(new Blob([contents], { type }));
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
