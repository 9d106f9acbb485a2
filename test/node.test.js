import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { CelCompileError, Env } from "cel-wasm";
import { loadFile } from "cel-wasm/node";
import { afterAll, expect, test } from "vitest";
import { thrownBy } from "./support/cases.js";

const folder = mkdtempSync(join(tmpdir(), "cel-"));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(contents) {
  const path = join(folder, "my rule.cel");
  writeFileSync(path, contents);
  return path;
}

const RULE = "// Grüße\r\nname.upperAscii() + 'é😀'\r\n";
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8", RULE],
  ["UTF-8 with a mark", `\ufeff${RULE}`],
  ["UTF-16 LE", utf16(`\ufeff${RULE}`)],
  ["UTF-16 BE", utf16(`\ufeff${RULE}`).swap16()],
  ["UTF-16 LE without a mark", utf16(RULE)],
  ["UTF-16 BE without a mark", utf16(RULE).swap16()],
])("reads %s", (_, contents) => {
  expect(loadFile(saved(contents)).evaluate({ name: "a" })).toBe("Aé😀");
});

test.each(["\n", "\r\n", "\r"])("lines may end in %j", (end) => {
  expect(loadFile(saved(["// two lines", "'''a", "b'''"].join(end))).evaluate()).toBe("a\nb");
});

test("takes a URL, an Env and compile options", () => {
  const url = pathToFileURL(saved("n + 1"));
  const env = new Env({ variables: { n: "int" } });
  expect(loadFile(url, { env }).evaluate({ n: 1 })).toBe(2n);
  expect(loadFile(url.href).evaluate({ n: 1 })).toBe(2);
  expect(() => loadFile(url, { env, expect: "bool" })).toThrow(/must be bool/);
});

test("an issue names the file and the place", () => {
  const error = thrownBy(() => loadFile(saved("\ufeff1 +\n  * 2")));
  expect(error).toBeInstanceOf(CelCompileError);
  expect(error.message).toMatch(/my rule\.cel: expected an expression/);
  expect(error.issues[0]).toMatchObject({ line: 2, column: 3 });
});

test.each([
  [Buffer.from("1 +\n'café'", "latin1"), /my rule\.cel:2:5: the text is not valid UTF-8/],
  [Buffer.from("'é").subarray(0, 2), /my rule\.cel:1:2: the text is not valid UTF-8/],
  [utf16("\ufeffab").subarray(0, 5), /my rule\.cel:1:2: the text is not valid UTF-16LE/],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x31, 0, 0, 0]), /my rule\.cel: the text is UTF-32/],
  ["", /my rule\.cel: expected an expression/],
])("what cannot be read names the file: %#", (contents, message) => {
  expect(() => loadFile(saved(contents))).toThrow(message);
});

test("a missing file, a folder and bad arguments are errors", () => {
  expect(thrownBy(() => loadFile(join(folder, "none.cel"))).code).toBe("ENOENT");
  expect(() => loadFile(folder)).toThrow(folder);
  expect(() => loadFile(0)).toThrow(/a string or a URL/);
  expect(() => loadFile(saved("1"), { env: {} })).toThrow(/must be an Env/);
  expect(() => loadFile(saved("1"), { variables: {} })).toThrow(/no option "variables"/);
});
