// @ts-check
// The page's data, and the state after each step. The scripts are joined into one module.

/**
 * @typedef {[listing: number, line: number, column: number, length: number]} Place
 * @typedef {[name: string, value: string]} Pair
 * @typedef {{name: string, lines: [number, string][]}} Listing
 * @typedef {{stage: string, locals: Pair[], at?: Place, buffer?: Pair[], holds?: string, halt?: string}} Thread
 * @typedef {{thread: number, kind: string, at: Place, touched: string[], written: string[], isAtWork: boolean,
 *   awaits: string | null, label: string}} Step
 * @typedef {{step?: Step, registers: [string, string | null][], threads: Record<string, Thread>}} Frame
 * @typedef {{name: string, registers: string[], isArray: boolean}} Variable
 * @typedef {{threads: string[], variables: Variable[], frames: Frame[], cycleStart: number | null,
 *   numbersGrow: boolean, overlap: number[]}} Trace
 * @typedef {{step?: Step, registers: Map<string, string | null>, threads: Thread[]}} State
 * @typedef {{element: HTMLElement, show: (position: number) => void}} View
 */

/** @type {Listing[]} */
const listings = JSON.parse(document.getElementById("listings")?.textContent ?? "[]");

/** The state at first, and after each step. @param {Trace} trace @returns {State[]} */
function statesOf(trace) {
  /** @type {State} */
  let state = { registers: new Map(), threads: [] };
  return trace.frames.map((frame) => {
    const registers = frame.registers.length ? new Map([...state.registers, ...frame.registers]) : state.registers;
    const threads = trace.threads.map((_, index) => frame.threads[index] ?? state.threads[index]);
    return (state = { step: frame.step, registers, threads });
  });
}

/**
 * An element. Strings become text, never markup.
 * @param {string} tag @param {string} className @param {(Node | string)[]} children
 */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

/** @param {number} thread */
const colourOf = (thread) => `thread-${thread % 6}`;

/** @param {number} thread @param {string} text */
const badge = (thread, text) => make("span", `badge ${colourOf(thread)}`, text);

/** Scrolls `pane` alone, if `child` is near its edge or beyond. @param {HTMLElement} pane @param {Element} child */
function reveal(pane, child) {
  const [outer, inner] = [pane.getBoundingClientRect(), child.getBoundingClientRect()];
  if (inner.top < outer.top + 24 || inner.bottom > outer.bottom - 24) {
    pane.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  }
}
