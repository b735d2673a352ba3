// What was typed, kept in the browser's storage.

import { asWork } from "./work.js";

const [DRAFT, EARLIER] = ["doorway.draft", "doorway.earlier"];
const MOST_EARLIER = 20;

/** @typedef {"sessionStorage" | "localStorage"} Store */

/** A browser may forbid storage, and what it holds may be damaged. @param {Store} store @param {string} key */
function read(store, key) {
  try {
    return JSON.parse(window[store].getItem(key) ?? "null");
  } catch {
    return null;
  }
}

/** Says whether it was stored. @param {Store} store @param {string} key @param {unknown} value */
function write(store, key, value) {
  try {
    window[store].setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** This tab's own, or else the one that any tab saved last. */
export function draft() {
  return asWork(read("sessionStorage", DRAFT)) ?? asWork(read("localStorage", DRAFT));
}

/** Says whether it will survive a reload. @param {Work} work */
export function saveDraft(work) {
  write("localStorage", DRAFT, work);
  return write("sessionStorage", DRAFT, work);
}

/** The texts that something else took the place of, newest first. @returns {Work[]} */
export function earlier() {
  const all = read("localStorage", EARLIER);
  return Array.isArray(all) ? all.flatMap((work) => asWork(work) ?? []) : [];
}

/** @param {Work} work */
export function setAside(work) {
  const others = earlier().filter(({ text }) => text !== work.text);
  write("localStorage", EARLIER, [work, ...others].slice(0, MOST_EARLIER));
}
