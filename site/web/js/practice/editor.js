/** CodeMirror, dressed as the listing that it replaces. */
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { pythonLanguage } from "@codemirror/lang-python";
import {
  bracketMatching,
  HighlightStyle,
  indentOnInput,
  indentUnit,
  syntaxHighlighting,
} from "@codemirror/language";
import { EditorView, keymap } from "@codemirror/view";
import { tags } from "@lezer/highlight";

import { onLeaving, say } from "../config.js";

/** The classes are Pygments's, so one style sheet serves both. */
const colours = HighlightStyle.define([
  { tag: [tags.keyword, tags.bool, tags.null], class: "k" },
  { tag: tags.string, class: "s" },
  { tag: tags.number, class: "m" },
  { tag: tags.comment, class: "c1" },
  { tag: tags.function(tags.definition(tags.variableName)), class: "nf" },
]);

/**
 * @param {HTMLElement} parent
 * @param {string} doc
 * @param {() => void} run
 * @param {() => void} edited
 * @returns {{text: string}} the code, to read or replace; a replacement can be undone
 */
export function mountEditor(parent, doc, run, edited) {
  /** @param {string} key */
  const runKey = (key) => ({
    key,
    run: () => {
      run();
      return true;
    },
  });
  const keys = [runKey("Mod-Enter"), runKey("Shift-Enter"), indentWithTab];
  parent.replaceChildren();
  const view = new EditorView({
    parent,
    doc,
    extensions: [
      pythonLanguage,
      syntaxHighlighting(colours),
      history(),
      bracketMatching(),
      indentOnInput(),
      indentUnit.of("    "),
      keymap.of([...keys, ...defaultKeymap, ...historyKeymap]),
      EditorView.lineWrapping,
      EditorView.updateListener.of(({ docChanged }) => docChanged && edited()),
      EditorView.contentAttributes.of({ "aria-label": say("editor"), tabindex: "0" }),
    ],
  });
  onLeaving(() => view.destroy());
  return {
    get text() {
      return view.state.doc.toString();
    },
    set text(insert) {
      view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } });
    },
  };
}
