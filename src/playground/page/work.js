// The text and the menus' entries, as links and the browser's storage hold them.

/** @type {Menu[]} */
export const MENUS = ["threads", "memory", "registers", "capacity", "language"];

/** `text` with every menu at its default. @param {string} text @returns {Work} */
export function plain(text) {
  return { text, language: "", threads: "", memory: "", registers: "", capacity: "" };
}

/** What came from outside as work, if that is what it is. @param {any} value */
export function asWork(value) {
  if (typeof value?.text !== "string") return undefined;
  const work = plain(value.text);
  for (const menu of MENUS) {
    work[menu] = value[menu] ?? "";
    if (typeof work[menu] !== "string") return undefined;
  }
  return work;
}
