// Runs the checker off the page's thread, so that a search never freezes the page.

import { start } from "./module.js";

/** @type {ReturnType<typeof start> | undefined} */
let started;
let panic = "";

/** @param {Message} message */
function hear(message) {
  if (message.panic) panic = message.panic;
  else self.postMessage(message);
}

/** @param {unknown} error */
function reason(error) {
  if (panic) return `Doorway has a bug: ${panic}`;
  if (/stack|recursion/i.test(String(error))) return "The code is nested too deeply for this browser.";
  // Rust traps without a panic when it is refused memory.
  if (error instanceof WebAssembly.RuntimeError || error instanceof RangeError) return "The browser ran out of memory.";
  return `The checker could not run: ${error}`;
}

self.onmessage = async (/** @type {MessageEvent<{ module: WebAssembly.Module, question: Question }>} */ { data }) => {
  try {
    started ??= start(data.module, hear);
    (await started)(data.question);
  } catch (error) {
    self.postMessage({ failure: reason(error) });
  }
};
