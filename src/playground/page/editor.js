// The editor, which is CodeMirror.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { HighlightStyle, StreamLanguage, bracketMatching, indentOnInput, indentUnit, syntaxHighlighting } from "@codemirror/language";
import { cpp, java } from "@codemirror/legacy-modes/mode/clike";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { Compartment } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { tags } from "@lezer/highlight";

const [JAVA, CPP] = [StreamLanguage.define(java), StreamLanguage.define(cpp)];

const COLOURS = HighlightStyle.define([
  { tag: [tags.keyword, tags.meta], color: "var(--cycle)" },
  { tag: tags.typeName, color: "var(--link)" },
  { tag: [tags.number, tags.atom, tags.bool], color: "var(--doubt)" },
  { tag: tags.string, color: "var(--good)" },
  { tag: tags.comment, color: "var(--faint)", fontStyle: "italic" },
]);

export class Editor {
  #language = new Compartment();
  #view;

  /** @param {HTMLElement} parent @param {string} text @param {() => void} changed */
  constructor(parent, text, changed) {
    this.#view = new EditorView({
      parent,
      doc: text,
      extensions: [
        lineNumbers(),
        lintGutter(),
        history(),
        highlightSpecialChars(),
        bracketMatching(),
        indentOnInput(),
        indentUnit.of("    "),
        syntaxHighlighting(COLOURS),
        this.#language.of(JAVA),
        // Tab is left to move the focus, and Ctrl-Enter to start a check.
        keymap.of([...defaultKeymap.filter(({ key }) => key !== "Mod-Enter"), ...historyKeymap, ...lintKeymap]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Source code" }),
        EditorView.updateListener.of((update) => update.docChanged && changed()),
      ],
    });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /** One undo takes it back. */
  set text(text) {
    if (text === this.text) return;
    this.mark([]);
    const changes = { from: 0, to: this.#view.state.doc.length, insert: text };
    this.#view.dispatch({ changes, annotations: isolateHistory.of("full") });
  }

  /** @param {string} language An entry of the language menu. */
  highlightAs(language) {
    this.#view.dispatch({ effects: this.#language.reconfigure(["c", "cpp"].includes(language) ? CPP : JAVA) });
  }

  /** Underlines each place, and brings the first error into view. @param {Mark[]} marks */
  mark(marks) {
    const { state } = this.#view;
    const inside = (/** @type {number} */ place) => Math.min(place, state.doc.length);
    const placed = marks.map((mark) => ({ ...mark, from: inside(mark.from), to: inside(mark.to) }));
    const error = placed.find(({ severity }) => severity === "error");
    this.#view.dispatch(setDiagnostics(state, placed), error ? { effects: EditorView.scrollIntoView(error.from) } : {});
  }
}
