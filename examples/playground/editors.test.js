// Drives cel-wasm/codemirror and cel-wasm/monaco with the keyboard and the mouse.
import assert from "node:assert/strict";
import { link, onPage, screenshot, shows } from "./pages.js";

const MARKUP = "<img src=x onerror=alert(1)> **bold** [link](https://example.com) www.example.com `code` &amp;";
const SCHEMA = JSON.stringify({
  properties: {
    user: {
      properties: {
        name: { type: "string", description: "In full." },
        note: { type: "string", description: MARKUP },
        age: { type: "integer" },
        odd: { properties: { "\n```\n![a](x)": true } },
      },
    },
  },
});
const INPUT = '{"user": {"name": "Ada", "note": "", "age": 36}}';

/** Where each editor puts things. */
const EDITORS = {
  codemirror: {
    page: "",
    line: "#expression .cm-line",
    option: ".cm-tooltip-autocomplete li",
    details: ".cm-completionInfo",
    hover: ".cm-tooltip-hover",
    signatures: ".cel-signatures",
    activeParameter: ".cel-signatures strong",
    error: "#expression :is(.cm-lintRange-error, .cm-lintPoint-error)",
    warning: "#expression .cm-lintRange-warning",
    formatKey: "Shift+Alt+KeyF",
  },
  monaco: {
    page: "monaco.html",
    line: ".view-line",
    option: ".suggest-widget.visible .monaco-list-row",
    details: ".suggest-details",
    hover: ".monaco-hover:visible",
    signatures: ".parameter-hints-widget.visible",
    activeParameter: ".parameter-hints-widget .parameter.active",
    error: ".squiggly-error",
    warning: ".squiggly-warning",
    formatKey: process.platform === "linux" ? "Control+Shift+KeyI" : "Shift+Alt+KeyF",
  },
};

for (const [name, ui] of Object.entries(EDITORS)) {
  const at = (expression, schema = SCHEMA) => link(expression, INPUT, schema, ui.page);
  const focus = (page) => page.locator(ui.line).first().click();

  /** The middle of a word on the screen, and its colour. */
  async function find(page, word) {
    await shows(page, ui.line, word);
    return page
      .locator(ui.line, { hasText: word })
      .first()
      .evaluate((line, word) => {
        const texts = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
        while (texts.nextNode() && !texts.currentNode.data.includes(word));
        const range = new Range();
        const start = texts.currentNode.data.indexOf(word);
        range.setStart(texts.currentNode, start);
        range.setEnd(texts.currentNode, start + word.length);
        const { x, y, width, height } = range.getBoundingClientRect();
        return { x: x + width / 2, y: y + height / 2, colour: getComputedStyle(texts.currentNode.parentNode).color };
      }, word);
  }

  /** Monaco sets its hover up only once the page is idle, and misses a mouse that has come earlier. */
  async function hoverShows(page, word, text, tries = 10) {
    const { x, y } = await find(page, word);
    await page.mouse.move(x, y + 200);
    await page.mouse.move(x, y, { steps: 2 });
    try {
      await page.locator(ui.hover, { hasText: text }).first().waitFor({ timeout: 3000 });
    } catch (error) {
      if (tries === 1) throw error;
      await hoverShows(page, word, text, tries - 1);
    }
  }

  async function assertNoMarkup(page, selector) {
    assert.equal(await page.locator(`${selector} :is(img, a[href], a[data-href], strong, em)`).count(), 0);
  }

  onPage(`${name}: typing completes fields and shows signatures`, at(""), async (page) => {
    await focus(page);
    await page.keyboard.type("user.n", { delay: 30 });
    await shows(page, ui.option, "note");
    await screenshot(page, `${name}-completion`);
    await page.locator(ui.option, { hasText: "name" }).click();
    await shows(page, ui.line, /^user\.name$/);
    await page.keyboard.type(".indexOf('d', ", { delay: 30 });
    await shows(page, ui.signatures, "indexOf(this string, string, int): int");
    await shows(page, ui.activeParameter, /^int$/);
    await screenshot(page, `${name}-signatures`);
    await page.keyboard.type("0) == 1", { delay: 30 });
    await page.locator(ui.signatures).waitFor({ state: "hidden" });
    await page.locator(ui.error).waitFor({ state: "detached" });
  });

  onPage(`${name}: hover shows a type, and a description as text`, at("user.note != user.odd ||"), async (page) => {
    await page.locator(ui.error).waitFor({ state: "attached" });
    await hoverShows(page, "note", /note:\sstring/);
    await shows(page, ui.hover, MARKUP);
    await assertNoMarkup(page, ui.hover);
    await screenshot(page, `${name}-hover`);
    await hoverShows(page, "odd", "![a](x)");
    await assertNoMarkup(page, ui.hover);
  });

  onPage(`${name}: a completion's description is text`, at(""), async (page) => {
    await focus(page);
    await page.keyboard.type("user.no", { delay: 30 });
    await shows(page, ui.option, "note");
    if (name === "monaco") await page.keyboard.press("Control+Space");
    await shows(page, ui.details, MARKUP);
    await assertNoMarkup(page, ui.details);
  });

  onPage(`${name}: errors and warnings are marked, and follow the Env`, at("'😀' == user.nmae"), async (page) => {
    await page.locator(ui.error).waitFor();
    await hoverShows(page, "nmae", "did you mean 'name'");
    await screenshot(page, `${name}-error`);
    await page.goto(link("'😀' == user.nmae", '{"user": {"nmae": ""}}', '{"variables": {"user": "dyn"}}', ui.page));
    await page.locator(ui.error).waitFor({ state: "detached" });
    await page.goto(at("true || user.name.matches('[a-')"));
    await page.locator(ui.warning).waitFor();
  });

  onPage(
    `${name}: tokens have colours, also in a string of several lines`,
    at("'''one\n777''' != string(42)"),
    async (page) => {
      await page.waitForFunction((line) => document.querySelectorAll(`${line} span`).length > 5, ui.line);
      const colours = [];
      for (const word of ["one", "777", "42"]) colours.push((await find(page, word)).colour);
      assert.equal(colours[0], colours[1]);
      assert.notEqual(colours[1], colours[2]);
    },
  );

  onPage(`${name}: a key formats`, at("user.age>=18&&true"), async (page) => {
    await focus(page);
    await page.keyboard.press(ui.formatKey);
    await shows(page, ui.line, /^user\.age\s>=\s18\s&&\strue$/);
  });
}

onPage("monaco: expect is checked", link("user.age", INPUT, SCHEMA, "monaco.html"), async (page) => {
  await page.locator(".squiggly-error").waitFor();
  await page.locator(".view-line").click();
  await page.keyboard.press("F8");
  await shows(page, ".marker-widget", "the result must be bool, not int");
});
