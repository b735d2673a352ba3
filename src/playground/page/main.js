// Joins the editor, the buttons, the checker and the results.

import { Checker } from "./checker.js";
import { Desk } from "./desk.js";
import { find } from "./elements.js";
import { fromFragment, toFragment } from "./link.js";
import * as results from "./results.js";
import { plain } from "./work.js";

const MAX_SECONDS = 60;
/** A sixteenth of the device's memory, where the browser tells it. A tab that takes too much is killed. */
const MAX_BYTES = Math.min(/** @type {{ deviceMemory?: number }} */ (navigator).deviceMemory ?? 4, 8) * (64 << 20);
/** A browser compiles each function when it is first called, so these are checked before the user has to wait. */
const WARM_UP = ["peterson-swapped", "tournament"];

/** @type {Record<Command, string>} */
const DOING = { check: "Checking…", explain: "Explaining…", repair: "Looking for a repair…" };
const button = (/** @type {string} */ id) => find(id, HTMLButtonElement);

/** @param {string} text @param {string} [tone] A verdict, for its colour. */
function say(text, tone = "") {
  Object.assign(find("status", HTMLElement), { textContent: text, className: tone });
  find("progress", HTMLElement).textContent = "";
}

/** For what must stay in view whatever is checked next. @param {string} text */
function warn(text) {
  find("warning", HTMLElement).textContent = text;
}

/** @param {Command} command @param {string} name @param {Work} work @returns {Job} */
function jobOf(command, name, work) {
  return { command, name, ...work, max_bytes: MAX_BYTES, max_seconds: MAX_SECONDS, width: results.columns() };
}

class Playground {
  #checker;
  #desk;
  /** The latest job, until the work changes. @type {Job | undefined} */
  #job;

  /** @param {Checker} checker @param {Choices} choices */
  constructor(checker, choices) {
    this.#checker = checker;
    this.#desk = new Desk(choices, (isSaved) => this.#changed(isSaved));
    for (const command of /** @type {Command[]} */ (Object.keys(DOING))) {
      button(command).addEventListener("click", () => this.run(command));
    }
    button("stop").addEventListener("click", () => checker.stop());
    button("share").addEventListener("click", () => this.share());
    window.addEventListener("hashchange", () => this.openLink());
    document.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
        event.preventDefault();
        this.run("check");
      }
      if (event.key === "Escape") checker.stop();
    });
  }

  /** @param {Command} command */
  async run(command) {
    const desk = this.#desk;
    results.clear();
    const job = (this.#job = jobOf(command, desk.name, desk.work));
    this.#showBusy(true);
    say(DOING[command]);
    warn("");
    desk.editor.mark([]);
    // On a phone the results are below the editor.
    find("output", HTMLElement).scrollIntoView({ block: "nearest" });

    const started = performance.now();
    const { reply, failure } = await this.#checker.ask(job, ({ progress, found }) => {
      if (progress) find("progress", HTMLElement).textContent = progress;
      if (found && command === "check") results.addText(found);
    });
    if (this.#job !== job) return;
    const { duration } = performance.measure(command, { start: started });
    this.#showBusy(false);
    if (!reply) return say(failure ? `Unknown. ${failure}` : "Stopped. What was not found by then is unknown.", "unknown");

    results.show(reply, (text) => {
      desk.open({ ...desk.work, text });
      button("check").focus();
      this.run("check");
    });
    desk.editor.mark(reply.marks ?? []);
    const time = `${(duration / 1000).toFixed(2)} s`;
    if (reply.refused) say("This could not be checked.", "violated");
    else say(reply.verdict ? `Checked in ${time}: ${reply.verdict}.` : `Done in ${time}.`, reply.verdict);
  }

  async share() {
    const field = find("link", HTMLInputElement);
    field.value = new URL(await toFragment(this.#desk.work), location.href).href;
    find("sharing", HTMLElement).hidden = false;
    field.select();
    // Only a secure page has a clipboard, and the user may refuse it.
    const isCopied = await navigator.clipboard?.writeText(field.value).then(() => true, () => false);
    find("copied", HTMLElement).textContent = isCopied ? "Copied this link" : "Copy this link";
  }

  async openLink() {
    const fragment = location.hash;
    if (!fragment) return;
    const work = await fromFragment(fragment);
    // Or else a reload would put the link's text over what has been typed since.
    history.replaceState(null, "", location.pathname + location.search);
    if (work && this.#desk.offers(work)) {
      warn("");
      this.#desk.open(work);
    } else {
      warn("This link is damaged, so it was not opened. It may have been cut short: ask for the whole link.");
    }
  }

  /** @param {boolean} isSaved */
  #changed(isSaved) {
    if (!isSaved) warn("This browser will not store your text, so a reload would lose it. Share gives a link that holds it.");
    find("sharing", HTMLElement).hidden = true;
    if (!this.#job) return;
    // A reply to the old text would mark the wrong places, and its repairs would undo the change.
    this.#job = undefined;
    this.#checker.stop();
    this.#showBusy(false);
    results.withdrawRepairs();
    say("The text or an option has changed. Check it again.", "faint");
  }

  /** @param {boolean} isBusy */
  #showBusy(isBusy) {
    if (!isBusy && document.activeElement === button("stop")) button("check").focus();
    button("stop").disabled = !isBusy;
  }
}

async function main() {
  const checker = await Checker.load();
  const { reply, failure } = await checker.ask({ command: "choices" });
  if (!reply) throw new Error(failure);
  for (const { name, text } of reply.algorithms.filter(({ name }) => WARM_UP.includes(name))) {
    await checker.ask(jobOf("check", name, plain(text)));
  }
  await new Playground(checker, reply).openLink();
  find("controls", HTMLFieldSetElement).disabled = false;
  say("Ready.");
}

main().catch((error) => {
  const advice = location.protocol === "file:" ? " It must be opened from a web server, not as a file." : "";
  say(`The checker could not be loaded (${error.message}).${advice}`, "violated");
});
