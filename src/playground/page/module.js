// The functions that cross between this script and ../browser.rs.

/**
 * Starts the checker, and gives the function that asks it a question and returns once it has replied.
 * @param {WebAssembly.Module} module
 * @param {(message: Message) => void} hear
 */
export async function start(module, hear) {
  let request = new Uint8Array();
  // WebAssembly passes an address as a signed number.
  /** @type {(address: number, length: number) => Uint8Array} */
  const bytes = (address, length) => new Uint8Array(memory.buffer, address >>> 0, length);
  const browser = {
    fill: (/** @type {number} */ address) => bytes(address, request.length).set(request),
    receive: (/** @type {number} */ address, /** @type {number} */ length) =>
      hear(JSON.parse(new TextDecoder().decode(bytes(address, length)))),
    milliseconds: () => performance.now(),
  };
  const { exports } = await WebAssembly.instantiate(module, { browser });
  const { memory, run } = /** @type {{ memory: WebAssembly.Memory, run: (length: number) => void }} */ (exports);

  return (/** @type {Question} */ question) => {
    request = new TextEncoder().encode(JSON.stringify(question));
    run(request.length);
  };
}
