// The playground and the command line give the same report, byte for byte.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, test } from "node:test";

import { ROOT, commandLine, launch, open, press, savedJson, type } from "./support.js";

const site = await launch();
after(site.close);
const { page } = await site.visitor();
await open(page, site.address);

/** @param {string} button @param {string[]} words @param {string} [folder] */
async function assertSame(button, words, folder) {
  await press(page, button);
  const printed = commandLine("debug", [button.toLowerCase(), "--format=json", ...words], folder);
  assert.equal(await savedJson(page), printed, `${button} ${words.join(" ")}`);
}

test("every built-in algorithm", async () => {
  const files = readdirSync(path.join(ROOT, "algorithms")).filter((file) => file.endsWith(".lock"));
  assert.ok(files.includes("peterson.lock"));
  for (const name of files.map((file) => path.basename(file, ".lock"))) {
    await page.getByLabel("Start from").selectOption(name);
    await assertSame("Check", [name]);
  }
});

test("an explanation and a repair", async () => {
  for (const name of ["peterson", "peterson-swapped"]) {
    await page.getByLabel("Start from").selectOption(name);
    await assertSame("Explain", [name]);
    await assertSame("Repair", [name]);
  }
});

test("each menu is the option of the same name", async () => {
  const cases = [
    ["filter", "threads", "4"],
    ["peterson", "memory", "tso"],
    ["dekker", "registers", "safe"],
    ["l-exclusion", "capacity", "2"],
  ];
  for (const [name, menu, entry] of cases) {
    await page.getByLabel("Start from").selectOption(name);
    await page.getByLabel(menu).selectOption(entry);
    await assertSame("Check", [name, `--${menu}=${entry}`]);
  }
});

test("a whole program in each language", async (context) => {
  const folder = mkdtempSync(path.join(tmpdir(), "doorway-"));
  context.after(() => rmSync(folder, { recursive: true }));
  await page.getByLabel("Start from").selectOption("peterson");
  for (const file of ["java/BufferNotify.java", "c/buffer_if_for_while.c", "c/peterson_std_thread.cpp"]) {
    const [text, ending] = [readFileSync(path.join(ROOT, "tests/cases", file), "utf8"), path.extname(file)];
    writeFileSync(path.join(folder, `Playground${ending}`), text);
    await type(page, text);
    await page.getByLabel("Language").selectOption(ending.slice(1));
    await assertSame("Check", [`Playground${ending}`], folder);
  }
});
