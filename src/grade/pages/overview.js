// @ts-check
// Narrows the table of students to the rows that hold every word typed.

const search = /** @type {HTMLElement} */ (document.getElementById("search"));
const input = /** @type {HTMLInputElement} */ (search.querySelector("input"));
const output = /** @type {HTMLOutputElement} */ (search.querySelector("output"));
const rows = [.../** @type {HTMLTableElement} */ (document.getElementById("students")).tBodies[0].rows];

/** Without case or accents. @param {string} text */
const folded = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const texts = rows.map((row) => folded([...row.cells].slice(0, 3).map((cell) => cell.textContent).join(" ")));

input.addEventListener("input", () => {
  const words = folded(input.value).split(/\s+/);
  rows.forEach((row, index) => (row.hidden = !words.every((word) => texts[index].includes(word))));
  output.value = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
});
search.hidden = false;
