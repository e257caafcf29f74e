/** Finds the browser features that a script or a style sheet uses, by their names in MDN's data. */
import { createRequire } from "node:module";

/** @param {string} modules the folder of the checkers' packages */
export function finders(modules) {
  const require = createRequire(`${modules}/`);
  const [data, acorn, walk, csstree] = [
    "@mdn/browser-compat-data",
    "acorn",
    "acorn-walk",
    "css-tree",
  ].map((name) => require(name));
  const globals = { ...data.api, ...data.javascript.builtins, WebAssembly: data.webassembly.api };
  const members = byName([globals], 1, 1);
  const { properties, selectors, types, "at-rules": atRules } = data.css;
  const functions = byName([types, properties], 0, 3);

  /**
   * Each feature is a name, and the entries that it may mean: a member's owner is often unknown.
   * The syntax, and that of regular expressions, must be ECMAScript 2022's.
   */
  function inScript(text) {
    const found = [];
    const add = (name, ...entries) => found.push([name, entries.filter((e) => e?.__compat)]);
    const member = (name) => add(`.${name}`, ...(members.get(name) ?? []));
    walk.full(acorn.parse(text, { ecmaVersion: 2022, sourceType: "module" }), (node) => {
      if (node.type === "Identifier") {
        const shared = data.api.Window[node.name];
        const called = /^[a-z]+[A-Z]/.test(node.name) ? shared : undefined;
        add(node.name, Object.hasOwn(globals, node.name) ? globals[node.name] : called);
      } else if (node.type === "MemberExpression" && !node.computed) {
        const [owner, { name, type }] = [node.object.name, node.property];
        const exact = globals[owner]?.[`${name}_static`] ?? globals[owner]?.[name];
        if (exact?.__compat) add(`${owner}.${name}`, exact);
        else if (type === "Identifier") member(name);
      } else if (node.type === "CallExpression") {
        const name = node.callee.name ?? node.callee.property?.name;
        const [first, ...rest] = node.arguments;
        if (name === "addEventListener" && first?.value) member(`on${first.value}`);
        if (name === "assign")
          for (const { key } of rest.flatMap((given) => given.properties ?? [])) member(key?.name);
        if (/^(querySelector(All)?|matches|closest|one|all)$/.test(name))
          for (const { value } of node.arguments)
            for (const [, pseudo] of String(value).matchAll(/:([a-z-]+)/g))
              add(`:${pseudo}`, selectors[pseudo]);
      }
    });
    return found;
  }

  function inStyles(text) {
    const found = [];
    const add = (name, ...entries) => found.push([name, entries.filter((e) => e?.__compat)]);
    const tree = csstree.parse(text, { parseCustomProperty: true });
    csstree.walk(tree, function ({ type, name, property, unit }) {
      const within = this.declaration?.property;
      if (type === "Declaration") add(property, properties[property]);
      else if (type === "Identifier" && within)
        add(`${within}: ${name}`, properties[within]?.[name]);
      else if (type === "Function") add(`${name}()`, ...(functions.get(name) ?? []));
      else if (type === "Atrule") add(`@${name}`, atRules[name]);
      else if (type === "FeatureRange") add("a range in a query", atRules.media.range_syntax);
      else if (/^Pseudo/.test(type)) add(`:${name}`, selectors[name]);
      else if (type === "Dimension") add(unit, unitEntry(unit));
      // A nested rule without "&" is left unparsed.
      const nested = this.rule && (/^(Rule|Atrule)$/.test(type) || (type === "Raw" && !within));
      if (nested) add("nesting", selectors.nesting);
    });
    return found;
  }

  function unitEntry(unit) {
    if (/^[dsl]v/.test(unit)) return types.length.viewport_percentage_units_dynamic;
    return /^cq/.test(unit) ? types.length.container_query_length_units : types.length[unit];
  }

  return { inScript, inStyles };
}

/** Gather the entries that lie between two depths of some trees, under the names used in code. */
function byName(trees, from, to, index = new Map()) {
  for (const [key, entry] of trees.flatMap(Object.entries)) {
    if (key === "__compat") continue;
    const name = key.replace(/_static$/, "").replace(/^(.*)_event$/, "on$1");
    // A name in an experiment of one browser is far likelier to be a name of our own.
    const inUse = entry.__compat && !entry.__compat.status?.experimental;
    if (from <= 0 && inUse) index.set(name, [...(index.get(name) ?? []), entry]);
    if (to > 0) byName([entry], from - 1, to - 1, index);
  }
  return index;
}

/** @returns {number} the version of a browser since which it has had a feature, unprefixed */
export function since(entry, browser) {
  const plain = [entry.__compat.support[browser] ?? []]
    .flat()
    .filter((said) => !said.flags && !said.prefix && !said.alternative_name);
  const versions = plain.map(({ version_added: added }) =>
    String(added).startsWith("≤") ? 0 : Number.parseFloat(added) || Infinity,
  );
  return Math.min(...versions);
}
