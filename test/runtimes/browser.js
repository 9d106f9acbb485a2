import assert from "node:assert/strict";
import { chromium } from "playwright-core";
import { chromiumOptions } from "../support/chromium.js";

/** What the page leaves in `report`. Any error or policy violation fails. */
export async function reportOfPage(url) {
  const browser = await chromium.launch(chromiumOptions());
  try {
    const page = await browser.newPage();
    const problems = [];
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    await page.addInitScript(() =>
      addEventListener("securitypolicyviolation", (event) => console.error(`Violates ${event.violatedDirective}`)),
    );
    await page.goto(url, { timeout: 300_000 });
    let report;
    for (let tries = 0; tries < 3000 && report === undefined && problems.length === 0; tries++) {
      report = await page.evaluate(() => globalThis.report);
      // A violation is reported in a later task.
      await page.waitForTimeout(100);
    }
    assert.deepEqual(problems, []);
    return report;
  } finally {
    await browser.close();
  }
}
