// @ts-check
// For the test in a browser: uses the first player, and leaves what it saw in the title.

const article = /** @type {HTMLElement} */ (document.querySelector("article"));
const find = (/** @type {string} */ selector) => /** @type {HTMLElement} */ (article.querySelector(selector));
const look = () =>
  [find(".count").textContent, find(".listing mark")?.textContent, article.querySelectorAll(".stage.critical").length].join();

const seen = [look()];
document.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowRight" }));
seen.push(look());
find("button.end").click();
seen.push(look());
find("tr[data-step='2']").click();
seen.push(look());
seen.push(find(".listing").textContent?.includes("script><img src=x>") && !document.images.length ? "text" : "markup");
document.title = seen.join("; ");
