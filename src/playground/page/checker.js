// The page's handle on the worker.

/** A run this long may have taken much memory, which WebAssembly gives back only when its worker ends. */
const LONG_RUN_MILLISECONDS = 1000;

export class Checker {
  /** @type {Worker | undefined} */
  #worker;
  /** Ends the question that is being answered. @type {((last: Message) => void) | undefined} */
  #finish;
  #module;

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#module = module;
  }

  static async load() {
    const response = await fetch("doorway.wasm");
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    // Compiling from the stream would need the server to know the file's media type.
    return new Checker(await WebAssembly.compile(await response.arrayBuffer()));
  }

  /**
   * Gives the message with the reply or the failure, or an empty one if it is stopped.
   * @param {Question} question
   * @param {(message: Message) => void} [hear] Hears of progress and violations meanwhile.
   * @returns {Promise<Message>}
   */
  ask(question, hear) {
    this.stop();
    const worker = (this.#worker ??= new Worker("worker.js"));
    const started = performance.now();
    return new Promise((resolve) => {
      const finish = (this.#finish = (last) => {
        this.#finish = undefined;
        worker.onmessage = worker.onerror = null;
        if (!last.reply || performance.now() - started > LONG_RUN_MILLISECONDS) {
          worker.terminate();
          this.#worker = undefined;
        }
        resolve(last);
      });
      worker.onmessage = ({ data }) => (data.reply || data.failure ? finish(data) : hear?.(data));
      worker.onerror = () => finish({ failure: "The checker could not be started. Is the server still there?" });
      worker.postMessage({ module: this.#module, question });
    });
  }

  /** A busy worker reads no messages, so the only way to stop it is to end it. */
  stop() {
    this.#finish?.({});
  }
}
