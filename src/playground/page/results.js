// The pane that shows what the checker said.

import { find, make } from "./elements.js";

const pane = find("result", HTMLElement);
/** The addresses of the files that the pane offers. @type {string[]} */
let files = [];

/** @param {string} text @param {string} type */
function file(text, type) {
  const address = URL.createObjectURL(new Blob([text], { type }));
  files.push(address);
  return address;
}

export function clear() {
  files.forEach((address) => URL.revokeObjectURL(address));
  files = [];
  pane.replaceChildren();
  find("downloads", HTMLElement).replaceChildren();
}

/** How many characters fit on a line of the pane's text. */
export function columns() {
  const ruler = make("span", {}, "0".repeat(20));
  const text = pane.appendChild(make("pre", {}, ruler));
  const count = (text.clientWidth / ruler.getBoundingClientRect().width) * 20;
  text.remove();
  // The padding takes about four.
  return Math.max(40, Math.floor(count || 0) - 4);
}

/** @param {string} text */
export function addText(text) {
  pane.append(make("pre", { tabIndex: 0 }, text));
}

/** @param {Reply} reply @param {(text: string) => void} apply Takes the mended text of the repair that is chosen. */
export function show({ page, text, json, repairs }, apply) {
  clear();
  const offer = (/** @type {string} */ href, /** @type {string} */ download, /** @type {string} */ label) =>
    find("downloads", HTMLElement).append(make("a", { href, download }, label));
  if (page) {
    // Without a base of its own, the report's links to its parts would lead to this page.
    const srcdoc = page.replace("<head>", '<head><base href="about:srcdoc">');
    const frame = make("iframe", { title: "The report", srcdoc });
    // The stepper may run, but it cannot reach this page or its storage.
    frame.sandbox.add("allow-scripts");
    pane.append(frame);
    offer(file(page, "text/html"), "report.html", "Save the report");
  }
  if (json) offer(file(json, "application/json"), "report.json", "Save as JSON");
  for (const [index, repair] of (repairs ?? []).entries()) {
    const button = make("button", { className: "main", onclick: () => apply(repair.text) }, `Apply repair ${index + 1}`);
    const heading = make("h2", {}, `Repair ${index + 1}: `, ...withCode(repair.description));
    const [diff, proof] = [make("pre", {}, ...diffLines(repair.diff)), make("p", {}, repair.proof)];
    pane.append(make("section", { className: "repair" }, heading, diff, proof, button));
  }
  if (text) addText(text);
}

export function withdrawRepairs() {
  for (const button of pane.querySelectorAll("button")) button.disabled = true;
}

/** A sentence in which code stands between backticks. @param {string} sentence */
function withCode(sentence) {
  return sentence.split("`").map((part, index) => (index % 2 ? make("code", {}, part) : part));
}

/** @param {string} diff */
function diffLines(diff) {
  // The first two lines name the file.
  const lines = diff.trimEnd().split("\n").slice(2);
  return lines.map((line) => make(line.startsWith("+") ? "ins" : line.startsWith("-") ? "del" : "span", {}, `${line}\n`));
}
