/** Leads a reader from a wrong address back to the book. It stands inline in 404.html, alone. */

const DEEPEST = 16;
const steps = location.pathname.split("/").slice(1);

function putReadersLanguageFirst() {
  const inAddress = steps.filter((step) => /^(en|zh)$/.test(step)).reverse();
  const tag = [...inAddress, ...navigator.languages].find((tag) => /^(en|zh)\b/i.test(tag)) ?? "en";
  const section = document.querySelector(`[data-language=${tag.slice(0, 2).toLowerCase()}]`);
  if (!(section instanceof HTMLElement)) return;
  section.parentElement?.prepend(section);
  document.documentElement.lang = section.lang;
}

/**
 * Some hosts answer every address with a page, so a good status alone proves nothing.
 * @param {string} address
 */
async function isStyleSheet(address) {
  const answer = await fetch(address, { method: "HEAD" }).catch(() => undefined);
  return answer?.ok && answer.headers.get("Content-Type")?.includes("css");
}

/** The book's root is the nearest folder above this address that has the book's style sheet. */
async function linkToBook() {
  const style = document.querySelector("style");
  const name = style?.dataset.copyOf;
  const folders = steps
    .slice(0, DEEPEST)
    .map((_, depth) => [location.origin, ...steps.slice(0, depth), ""].join("/"));
  const found = await Promise.all(folders.map((folder) => isStyleSheet(folder + name)));
  const root = folders[found.lastIndexOf(true)];
  if (!root) return;
  // The copy in this page lacks the fonts.
  const sheet = { rel: "stylesheet", href: root + name };
  style?.before(Object.assign(document.createElement("link"), sheet));
  for (const link of document.links) {
    link.href = `${root}${link.parentElement?.dataset.language}/`;
    link.textContent = link.dataset.onceFound ?? "";
  }
}

putReadersLanguageFirst();
linkToBook();
