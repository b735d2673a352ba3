// The built playground, served on the loopback address and opened in headless Chromium.

import { execFileSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import path from "node:path";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

/** @typedef {import("playwright-core").Page} Page */

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const TARGET = path.resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target");
export const SITE = path.join(TARGET, "playground");

/** `.wasm` is left out, as it is on some servers. @type {Record<string, string>} */
const MEDIA_TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };
/** The site must work below the server's root. */
const FOLDER = "/course/playground/";

export async function launch() {
  const server = createServer(async (request, response) => {
    const name = request.url === FOLDER ? "index.html" : path.basename(request.url ?? "");
    const body = request.url?.startsWith(FOLDER) && (await readFile(path.join(SITE, name)).catch(() => undefined));
    response.writeHead(body ? 200 : 404, { "Content-Type": MEDIA_TYPES[path.extname(name)] ?? "application/octet-stream" });
    response.end(body || "");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}`;
  const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath });

  return {
    address: origin + FOLDER,

    /**
     * A first visit, with nothing stored. `faults` collects errors, dialogs and requests to other hosts.
     * @param {import("playwright-core").BrowserContextOptions} [options]
     */
    async visitor(options) {
      const context = await browser.newContext({ viewport: { width: 1400, height: 900 }, ...options });
      context.setDefaultTimeout(120_000);
      /** @type {string[]} */
      const faults = [];
      context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
      context.on("weberror", (error) => faults.push(String(error.error())));
      context.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
      context.on("request", (request) => new URL(request.url()).origin !== origin && faults.push(request.url()));
      return { page: await context.newPage(), faults };
    },

    async close() {
      await browser.close();
      server.close();
    },
  };
}

/** Loads `address`, or the same page again. @param {Page} page @param {string} [address] */
export async function open(page, address) {
  await (address ? page.goto(address) : page.reload());
  await page.getByText("Ready.").waitFor();
}

/** Puts `text` in the place of the editor's. @param {Page} page @param {string} text */
export async function type(page, text) {
  await page.getByLabel("Source code").focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

/** The editor's text, if it is short enough to be all in view. @param {Page} page */
export async function typed(page) {
  return (await page.locator(".cm-line").allTextContents()).join("\n");
}

/** Waits until nothing runs, and gives the status line. @param {Page} page */
export async function outcome(page) {
  await page.locator("#stop:disabled").waitFor();
  return page.locator("#status").innerText();
}

/** Presses a button, and gives the status line that it ends in. @param {Page} page @param {string} name */
export async function press(page, name) {
  await page.getByRole("button", { name, exact: true }).click();
  return outcome(page);
}

/** What "Save as JSON" saves. @param {Page} page */
export async function savedJson(page) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByText("Save as JSON").click()]);
  return text(await download.createReadStream());
}

/**
 * What the command line prints. The variable DOORWAY names another binary than that of `profile`.
 * @param {string} profile @param {string[]} words @param {string} [cwd]
 */
export function commandLine(profile, words, cwd) {
  const binary = process.env.DOORWAY ?? path.join(TARGET, profile, "doorway");
  const { error, stdout } = spawnSync(binary, words, { cwd, encoding: "utf8" });
  if (error) throw error;
  return stdout;
}
