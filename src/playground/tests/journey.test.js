// What a student does with the playground.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { launch, open, outcome, press, type, typed } from "./support.js";

const BROKEN = `boolean[] flag = new boolean[2]; // mine: é ∀ 😀
int victim = 0;
void lock(int i) {
    victim = i;
    flag[i] = true;
    while (flag[1 - i] && victim == i) {}
}
void unlock(int i) { flag[i] = false; }`;

const site = await launch();
after(site.close);

test("a broken lock is typed, stepped through, explained, repaired and shared", async () => {
  const { page, faults } = await site.visitor();
  await open(page, site.address);
  await type(page, BROKEN);
  await page.getByLabel("Threads").selectOption("2");
  assert.match(await press(page, "Check"), /violated/);

  const report = page.frameLocator("iframe");
  assert.match(await report.locator(".verdicts").innerText(), /Mutual exclusion\s+violated in 7 steps/);
  await report.getByText("See how").first().click();
  await report.locator("article:target").waitFor();
  await report.getByRole("button", { name: "Next" }).first().click();
  await report.getByText("Step 1 of 7").waitFor();
  await page.keyboard.press("ArrowRight");
  await report.getByText("Step 2 of 7").waitFor();

  assert.match(await press(page, "Explain"), /Done/);
  assert.match(await page.locator("#result").innerText(), /No mutual exclusion[^]*Repair: swap/);

  await press(page, "Repair");
  assert.match(await page.locator(".repair").first().innerText(), /^\+.*(victim = i|flag\[i\] = true)/m);
  assert.match(await press(page, "Apply repair 1"), /holds/);
  assert.match(await report.locator(".verdicts").innerText(), /Mutual exclusion\s+holds/);
  const mended = await typed(page);
  assert.match(mended, /flag\[i\] = true;\s+victim = i;/);
  await press(page, "Explain");
  await report.getByText(/Without it, mutual exclusion fails/).first().waitFor();

  await press(page, "Share");
  await page.getByText(/this link/).waitFor();
  const friend = await site.visitor();
  await open(friend.page, await page.getByLabel("Link", { exact: true }).inputValue());
  assert.equal(await typed(friend.page), mended);
  assert.equal(await friend.page.getByLabel("Threads").inputValue(), "2");
  assert.match(await press(friend.page, "Check"), /holds/);
  assert.deepEqual([...faults, ...friend.faults], []);
});

test("what was typed survives a reload, a link and a built-in algorithm", async () => {
  const { page, faults } = await site.visitor();
  await open(page, site.address);
  await press(page, "Share");
  await page.getByText(/this link/).waitFor();
  const link = await page.getByLabel("Link", { exact: true }).inputValue();
  await type(page, BROKEN);
  await page.getByLabel("Memory").selectOption("tso");
  await open(page);
  assert.deepEqual([await typed(page), await page.getByLabel("Memory").inputValue()], [BROKEN, "tso"]);

  await page.goto(link);
  await page.getByText("Peterson's two writes").waitFor();
  await type(page, "// typed after the link");
  await open(page);
  assert.equal(await typed(page), "// typed after the link");

  await page.getByLabel("Start from").selectOption("dekker");
  await open(page);
  await page.getByLabel("Start from").selectOption({ label: "1. // typed after the link" });
  assert.equal(await typed(page), "// typed after the link");
  await page.getByLabel("Start from").selectOption(await page.locator("option", { hasText: "mine:" }).elementHandle());
  assert.deepEqual([await typed(page), await page.getByLabel("Memory").inputValue()], [BROKEN, "tso"]);
  assert.deepEqual(faults, []);
});

test("the keyboard alone checks a lock and leaves the editor", async () => {
  const { page, faults } = await site.visitor();
  await open(page, site.address);
  await type(page, BROKEN);
  await page.keyboard.press("ControlOrMeta+Enter");
  assert.match(await outcome(page), /violated/);
  assert.equal(await typed(page), BROKEN);
  await page.keyboard.press("Tab");
  assert.equal(await page.locator(":focus").innerText(), "Check");
  assert.deepEqual(faults, []);
});

test("on a phone the report comes into view and nothing is too wide", async () => {
  const { page, faults } = await site.visitor({ viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true });
  await open(page, site.address);
  await page.getByRole("button", { name: "Check" }).tap();
  assert.match(await outcome(page), /violated/);
  const box = await page.frameLocator("iframe").locator(".verdicts").boundingBox();
  assert.ok(box && box.y > 0 && box.y + box.height < 740, JSON.stringify(box));
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  assert.deepEqual(faults, []);
});
