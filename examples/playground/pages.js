// Serves the pages that `npm run build` made, and opens them in Chromium for the tests.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { chromium } from "playwright-core";
import { preview } from "vite";
import { chromiumOptions } from "../../test/support/chromium.js";

const browser = await chromium.launch(chromiumOptions());
const headers = { "Content-Security-Policy": "script-src 'self' 'wasm-unsafe-eval'" };
const server = await preview({ logLevel: "error", preview: { host: "127.0.0.1", port: 0, headers } });
export const [HOME] = server.resolvedUrls.local;
after(() => Promise.all([browser.close(), server.close()]));

export const link = (expression, input = "", declarations = "", page = "") =>
  `${HOME}${page}#${new URLSearchParams({ expression, input, declarations })}`;
export const editor = (page, name) => page.getByRole("textbox", { name });
export const shows = (page, selector, hasText) => page.locator(selector, { hasText }).first().waitFor();

/** A test on a page of its own, which must log no error. */
export function onPage(name, url, steps, options = {}) {
  test(name, async (t) => {
    const page = await browser.newPage({ permissions: ["clipboard-read", "clipboard-write"], ...options });
    t.after(() => page.close());
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
    await page.goto(url);
    await steps(page);
    assert.deepEqual(errors, []);
  });
}

/** Saves a picture, if `SCREENSHOTS` names a folder for them. */
export async function screenshot(page, name) {
  if (process.env.SCREENSHOTS)
    await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png`, animations: "disabled" });
}
