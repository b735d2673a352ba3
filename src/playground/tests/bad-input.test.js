// Bad input gets a message, and the page goes on working.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { toFragment } from "../page/link.js";
import { plain } from "../page/work.js";
import { launch, open, outcome, press, savedJson, type, typed } from "./support.js";

const site = await launch();
after(site.close);

/** @param {import("playwright-core").Page} page */
async function assertStillWorks(page) {
  await page.getByLabel("Start from").selectOption("peterson");
  assert.match(await press(page, "Check"), /holds/);
}

test("an error is marked where it is", async () => {
  const { page, faults } = await site.visitor();
  await open(page, site.address);
  await type(page, "boolean flag; // 😀 é\nvoid lock(int i) { while (flog) {} }\nvoid unlock(int i) { flag = false; }");
  assert.match(await press(page, "Check"), /could not be checked/);
  assert.equal(await page.locator(".cm-lintRange-error").innerText(), "flog");
  assert.match(await page.locator("#result").innerText(), /did you mean `flag`/);
  await type(page, " ");
  await press(page, "Check");
  assert.match(await page.locator("#result").innerText(), /is empty/);
  assert.deepEqual(faults, []);
});

test("a search that is too large ends in unknown", async () => {
  const { page, faults } = await site.visitor();
  await page.addInitScript(() => Object.defineProperty(navigator, "deviceMemory", { value: 0.25 }));
  await open(page, site.address);
  await page.getByLabel("Start from").selectOption("bakery");
  await page.getByLabel("Threads").selectOption("8");
  assert.match(await press(page, "Check"), /unknown/);
  assert.match(await savedJson(page), /the limit of 16 MB of memory was reached/);
  await assertStillWorks(page);
  assert.deepEqual(faults, []);
});

test("a long search shows its progress, and Stop ends it", async () => {
  const { page, faults } = await site.visitor();
  await open(page, site.address);
  await page.getByLabel("Start from").selectOption("filter");
  await page.getByLabel("Threads").selectOption("9");
  await page.getByRole("button", { name: "Check" }).click();
  await page.locator("#progress", { hasText: /\d states/ }).waitFor();
  await page.getByRole("button", { name: "Stop" }).click();
  assert.match(await outcome(page), /Stopped/);
  await assertStillWorks(page);
  assert.deepEqual(faults, []);
});

test("code that is nested too deeply is refused", async () => {
  const { page, faults } = await site.visitor();
  await open(page, site.address);
  await type(page, `int x; void lock(int i) { x = ${"(".repeat(5000)}1${")".repeat(5000)}; } void unlock(int i) {}`);
  await press(page, "Check");
  assert.match(await page.locator("#output").innerText(), /nested (too deeply|or chained)/);
  await assertStillWorks(page);
  assert.deepEqual(faults, []);
});

test("a damaged link gets a message and leaves the text alone", async () => {
  const whole = await toFragment(plain("int x; // the link's own text"));
  const damaged = [
    whole.slice(0, -3),
    whole.slice(0, 20) + (whole[20] === "A" ? "B" : "A") + whole.slice(21),
    "#v1.%%%",
    "#something-else",
    await toFragment(/** @type {any} */ ({ text: 7 })),
    await toFragment({ ...plain("int x;"), threads: "99" }),
    await toFragment(plain(" ".repeat(5 << 20))),
  ];
  const { page, faults } = await site.visitor();
  await open(page, site.address);
  await type(page, "// mine");
  for (const fragment of damaged) {
    await page.goto("about:blank");
    await open(page, site.address + fragment);
    assert.match(await page.getByRole("alert").innerText(), /link is damaged/, fragment.slice(0, 60));
    assert.equal(await typed(page), "// mine");
  }
  assert.deepEqual(faults, []);
});

test("markup in a link or the editor stays text", async () => {
  const markup = "</script></pre></option><img src=x onerror=alert(1)>";
  const lock = `// ${markup}\nboolean[] flag = new boolean[2]; int victim;
void lock(int i) {
  victim = i; // ${markup}
  flag[i] = true;
  while (flag[1 - i] && victim == i) {}
}
void unlock(int i) { flag[i] = false; }`;
  const { page, faults } = await site.visitor();
  const images = async () => (await Promise.all(page.frames().map((frame) => frame.locator("img[src=x]").count()))).join("");
  await open(page, site.address + (await toFragment(plain(lock))));
  assert.equal(await typed(page), lock);
  await press(page, "Check");
  await page.frameLocator("iframe").getByText(markup).first().waitFor();
  assert.equal(await images(), "00");
  await press(page, "Repair");
  assert.ok((await page.locator(".repair").first().innerText()).includes(markup));
  await page.getByLabel("Start from").selectOption("peterson");
  assert.equal(await page.locator("option", { hasText: markup }).count(), 1);
  assert.equal(await images(), "0");
  await type(page, `void lock(int i) { ${markup} }`);
  await press(page, "Check");
  assert.ok((await page.locator("#result").innerText()).includes(markup));
  assert.equal(await images(), "0");
  assert.deepEqual(faults, []);
});
