import assert from "node:assert/strict";
import { HOME, editor, link, onPage, screenshot, shows } from "./pages.js";
import { EXAMPLES } from "./src/examples.js";

onPage("each example gives its result", HOME, async (page) => {
  const results = [
    /^true$/,
    /^false$/,
    /"BREAD",\s+"total": 2.25/,
    "Due at 19:00",
    /^true$/,
    /^"Ada"$/,
    /^true$/,
    /cost/,
  ];
  assert.equal(results.length, EXAMPLES.length);
  for (const [i, { name }] of EXAMPLES.entries()) {
    await page.getByLabel("Example").selectOption(name);
    await shows(page, "#result", results[i]);
  }
});

onPage(
  "the first example describes its fields",
  HOME,
  async (page) => {
    await shows(page, "#result", /^true$/);
    await page.locator("#expression .cel-field", { hasText: "size" }).hover();
    await shows(page, ".cel-hover", "size: intThe length of the body");
    await screenshot(page, "playground");
  },
  { viewport: { width: 1280, height: 800 } },
);

onPage("the result, its cost and its explanation follow the input", link("age >= 18", '{"age": 21}'), async (page) => {
  await shows(page, "#result", /^true$/);
  await shows(page, "#facts", /type\s*bool\s*cost\s*\d/);
  await editor(page, "Input").fill('{"age": 12}');
  await shows(page, "#result", /^false$/);
  await shows(page, "#explanation li li", /^age 12$/);
  for (const input of ["{", "[1]"]) {
    await editor(page, "Input").fill(input);
    await shows(page, "#result", input === "{" ? "The input cannot be used" : "must be an object");
  }
});

onPage("mistakes are marked where they are", link("", '{"user": {"name": "Ada"}}'), async (page) => {
  await editor(page, "Expression").fill("'😀' == usr.name");
  await shows(page, ".cm-lintRange-error", /^usr$/);
  await shows(page, "#result", "did you mean 'user'");
  await editor(page, "Expression").fill("true && user.age > 1");
  await shows(page, ".cm-lintRange-error", "age");
  await shows(page, "#result", "no such key");
  await editor(page, "Expression").fill("has(user.age)");
  await shows(page, "#result", /^false$/);
  await page.locator(".cm-lintRange-error").waitFor({ state: "detached" });
});

onPage("completion knows the input's fields", link("", '{"users": [{"name": "Ada", "age": 36}]}'), async (page) => {
  await editor(page, "Expression").pressSequentially("users.map(u, u.n");
  await page.getByRole("option", { name: "name" }).click();
  await shows(page, "#result", '["Ada"]');
});

onPage("declarations and schemas give the input its types", link("n / 2", '{"n": 5}'), async (page) => {
  await shows(page, "#result", /^2.5$/);
  for (const [declarations, result] of [
    ['{"variables": {"n": "int"}}', /^2$/],
    ['{"properties": {"n": {"type": "number"}}}', /^2.5$/],
    ['{"properties": {"n": {"$ref": "other.json"}}}', /declarations cannot be used.*another document/],
    ['{"variables": {"n": "integer"}}', /declarations cannot be used.*unknown type/],
    ['{"variables": {"n": "int"}, "limits": {"cost": 1e99}}', /declarations cannot be used.*limits/],
  ]) {
    await editor(page, "Declarations").fill(declarations);
    await shows(page, "#result", result);
  }
});

onPage("any key and any result can be shown", HOME, async (page) => {
  const input = '{"content-type": 1, "in": 2, "type": "a", "int": 3, "json": {"if": {}}, "__proto__": 4}';
  for (const [expression, result] of [
    ["type + 'b'", /^"ab"$/],
    ["__proto__", /^4$/],
    ["{1: optional.none()}", /1/],
  ]) {
    await page.goto(link(expression, input));
    await shows(page, "#result:not(.is-error)", result);
  }
});

onPage("the keyboard reaches every part", link("1+x", '{"x": 1}'), async (page) => {
  await page.getByRole("button", { name: "Format" }).press("Enter");
  await shows(page, "#expression .cm-line", /^1 \+ x$/);
  for (const key of ["Tab", "Tab", "Tab", "Tab", "Tab", "ArrowRight"]) await page.keyboard.press(key);
  assert.match(await page.getByRole("tabpanel", { name: "Bytecode" }).textContent(), /Variable +x/);
});

const MARKUP = "<img src=x onerror=alert(1)> & é #%";
onPage("a link brings back all three texts, and markup in them stays text", HOME, async (page) => {
  await editor(page, "Input").fill(JSON.stringify({ a: MARKUP }));
  await editor(page, "Declarations").fill('{"variables": {"a": "string"}}');
  await editor(page, "Expression").fill(`a + '${MARKUP}'`);
  await page.getByRole("button", { name: "Copy link" }).click();
  await shows(page, "#shared", "Link copied");
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  await page.goto("about:blank");
  await page.goto(copied);
  await shows(page, "#result", MARKUP + MARKUP);
  await shows(page, "#explanation", MARKUP);
  await shows(page, "#declarations", '"a": "string"');
  assert.equal(await page.locator("img[src=x]").count(), 0);
});

onPage(
  "it fits a phone, in the dark",
  HOME,
  async (page) => {
    await shows(page, "#result", /^true$/);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    assert.equal(await page.evaluate(() => getComputedStyle(document.body).backgroundColor), "rgb(15, 18, 24)");
    await screenshot(page, "phone");
  },
  { viewport: { width: 360, height: 740 }, colorScheme: "dark" },
);
