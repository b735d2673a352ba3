// Prints the playground's size, and its times beside those of the release binary with one worker.

import { readFileSync, readdirSync } from "node:fs";
import path from "node:path";
import { brotliCompressSync, gzipSync } from "node:zlib";

import { SITE, commandLine, launch, open, press } from "./support.js";

const RUNS = 7;

/** @param {() => number | Promise<number>} measure */
async function median(measure) {
  const all = [];
  for (let run = 0; run < RUNS; run += 1) all.push(await measure());
  return all.sort((one, other) => one - other)[RUNS >> 1];
}

/** From the press of the button to the reply, in milliseconds. @param {import("playwright-core").Page} page */
async function check(page) {
  await press(page, "Check");
  return page.evaluate(() => performance.getEntriesByName("check").at(-1)?.duration ?? NaN);
}

const files = readdirSync(SITE).map((name) => readFileSync(path.join(SITE, name)));
console.log("| the whole folder | MB |\n|---|--:|");
/** @type {Record<string, (bytes: Buffer) => Buffer>} */
const packings = { "as it is": (bytes) => bytes, gzip: gzipSync, Brotli: brotliCompressSync };
for (const [name, pack] of Object.entries(packings)) {
  console.log(`| ${name} | ${(files.reduce((sum, bytes) => sum + pack(bytes).length, 0) / 1e6).toFixed(2)} |`);
}

console.log("\n| Filter lock, threads | native, ms | first check, ms | times native | next check, ms | times native |");
console.log("|--:|--:|--:|--:|--:|--:|");
for (const threads of ["3", "4"]) {
  const native = await median(() => {
    const started = performance.now();
    commandLine("release", ["check", "filter", "-n", threads, "-j1", "--format=json"]);
    return performance.now() - started;
  });
  /** @type {number[]} */
  const later = [];
  // A new browser each time, so that no compiled code is left from the last.
  const first = await median(async () => {
    const site = await launch();
    const { page } = await site.visitor();
    await open(page, site.address);
    await page.getByLabel("Start from").selectOption("filter");
    await page.getByLabel("Threads").selectOption(threads);
    // As a reader would pause, which lets the browser finish starting.
    await page.waitForTimeout(2000);
    const time = await check(page);
    await page.waitForTimeout(1000);
    later.push(await check(page));
    await site.close();
    return time;
  });
  const next = await median(() => later.pop() ?? NaN);
  const cells = [first, next].map((time) => `${time.toFixed(0)} | ${(time / native).toFixed(1)}`);
  console.log(`| ${threads} | ${native.toFixed(1)} | ${cells.join(" | ")} |`);
}
