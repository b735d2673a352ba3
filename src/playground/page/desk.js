// The editor and the menus, which together hold the work.

import { draft, earlier, saveDraft, setAside } from "./drafts.js";
import { Editor } from "./editor.js";
import { find, make } from "./elements.js";
import { MENUS, plain } from "./work.js";

/** What a first visit shows: a lock with something to find. */
const FIRST_ALGORITHM = "peterson-swapped";
const LONGEST_LABEL = 70;

const select = (/** @type {string} */ id) => find(id, HTMLSelectElement);

export class Desk {
  #algorithms;
  #changed;
  /** What each entry of the "Start from" menu opens. @type {Map<HTMLOptionElement, Work>} */
  #starts = new Map();

  /** @param {Choices} choices @param {(isSaved: boolean) => void} changed */
  constructor({ algorithms, menus }, changed) {
    this.#algorithms = algorithms;
    this.#changed = changed;
    const work = draft() ?? plain(algorithms.find(({ name }) => name === FIRST_ALGORITHM)?.text ?? "");
    this.editor = new Editor(find("editor", HTMLElement), work.text, () => this.#save());
    for (const menu of MENUS) {
      select(menu).append(...(menus[menu] ?? []).map((entry) => make("option", { value: entry }, entry)));
      select(menu).addEventListener("change", () => {
        this.editor.highlightAs(this.work.language);
        this.#save();
      });
    }
    this.#choose(work);
    this.#listStarts();
    select("start").addEventListener("change", () => {
      const start = this.#starts.get(select("start").selectedOptions[0]);
      if (start) this.open(start);
    });
  }

  /** @returns {Work} */
  get work() {
    const work = plain(this.editor.text);
    for (const menu of MENUS) work[menu] = select(menu).value;
    return work;
  }

  /** What reports call the text. Its ending tells the checker the language. */
  get name() {
    const { language } = this.work;
    return language ? `Playground.${language}` : (this.#builtIn()?.name ?? "playground");
  }

  /** Whether the menus have each of its entries. @param {Work} work */
  offers(work) {
    return MENUS.every((menu) => [...select(menu).options].some(({ value }) => value === work[menu]));
  }

  /** Puts `work` in the place of what is there, which is kept if it is the user's own. @param {Work} work */
  open(work) {
    const old = this.work;
    if (old.text.trim() && old.text !== work.text && !this.#builtIn()) setAside(old);
    this.#choose(work);
    this.editor.text = work.text;
    this.#save();
    this.#listStarts();
  }

  #save() {
    this.#showStart();
    this.#changed(saveDraft(this.work));
  }

  /** Shows in the "Start from" menu which algorithm the text is, if it still is one. */
  #showStart() {
    select("start").value = this.#builtIn()?.name ?? "";
  }

  #builtIn() {
    const { text } = this.editor;
    return this.#algorithms.find((algorithm) => algorithm.text === text);
  }

  /** @param {Work} work */
  #choose(work) {
    for (const menu of MENUS) select(menu).value = work[menu];
    this.editor.highlightAs(work.language);
  }

  #listStarts() {
    /** @type {Map<string, HTMLOptGroupElement>} */
    const groups = new Map();
    /** @param {string} label @param {HTMLOptionElement} option @param {Work} work */
    const add = (label, option, work) => {
      if (!groups.has(label)) groups.set(label, make("optgroup", { label }));
      groups.get(label)?.append(option);
      this.#starts.set(option, work);
    };
    this.#starts.clear();
    for (const { group, name, summary, text } of this.#algorithms) {
      add(group, make("option", { value: name, title: summary }, name), plain(text));
    }
    for (const [index, work] of earlier().entries()) {
      const label = `${index + 1}. ${work.text.trim().slice(0, LONGEST_LABEL)}`;
      add("Your earlier texts, newest first", make("option", {}, label), work);
    }
    select("start").replaceChildren(make("option", { value: "", disabled: true }, "your own text"), ...groups.values());
    this.#showStart();
  }
}
