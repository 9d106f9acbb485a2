// The readers of records, in this process: there are too many cases to start one for each, and chunks can be chosen.
import fc from "fast-check";
import { compile, toJson } from "cel-wasm";
import { describe, expect, test } from "vitest";
import { TopList } from "../../src/cli/input/record.js";
import { readRecords } from "../../src/cli/input/records.js";
import { lines, utf16 } from "./support.js";

const validator = compile("true");

/** Each record's data, or `"!LINE"` for one that is bad. */
async function read(content, { size = Infinity, path = "-", format, topList = TopList.OfObjects, longest = 1e8 } = {}) {
  const bytes = Buffer.from(content);
  const found = [];
  const reasons = [];
  const sink = {
    isFull: false,
    take({ json, value, line }, isGuess) {
      const { ok } = json ? validator.tryEvaluateJson(json, { as: "record" }) : { ok: true };
      if (!ok && isGuess) return false;
      found.push(!ok ? `!${line}` : json ? JSON.parse(Buffer.from(json)) : toJson(value));
      return true;
    },
    refuse({ line }, _, reason) {
      found.push(`!${line}`);
      reasons.push(reason);
    },
  };
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
  }
  await readRecords({ path, chunks: chunks(), format }, sink, { topList, longest }, async () => undefined);
  return { found, reasons: reasons.join("\n") };
}

/** A row is `[title, content, records, { reason, ...options }?]`. Where the chunks end must not matter. */
function reads(rows) {
  test.each(rows.map(([title, ...rest]) => [title, rest]))("%s", async (_, [content, expected, options = {}]) => {
    for (const size of [Infinity, 1, 2, 3, 7]) {
      const { found, reasons } = await read(content, { ...options, size });
      expect(found, `in chunks of ${size}`).toEqual(expected);
      if (options.reason) expect(reasons).toMatch(options.reason);
    }
  });
}

const DATA = [{ a: 1, s: 'Zoë 🙂 }{"\\' }, { a: [2, { b: [] }] }, {}];
const [A, B, C] = DATA.map((record) => JSON.stringify(record));
const PRETTY = DATA.map((record) => JSON.stringify(record, null, 2));
const ALONE = { topList: TopList.IfAlone };

describe("JSON as people save it", () => {
  reads([
    ["lines", lines(A, B, C), DATA],
    ["no last newline", [A, B, C].join("\n"), DATA],
    ["CRLF", `${A}\r\n${B}\r\n${C}\r\n`, DATA],
    ["CR alone", `${A}\r${B}\r${C}\r`, DATA],
    ["blank lines and stray space", lines("", ` ${A}\t`, " ", B, "", "", C, ""), DATA],
    ["joined files, each with a byte-order mark", lines(`\ufeff${A}`, `\ufeff${PRETTY[1]}`, `\ufeff${C}`), DATA],
    ["UTF-16", utf16(lines(A, B, C)), DATA],
    ["big-endian UTF-16", utf16(lines(A, B, C)).swap16(), DATA],
    ["UTF-16 with no mark", Buffer.from(lines(A, B, C), "utf16le"), DATA],
    ["pretty documents", lines(...PRETTY), DATA],
    ["pretty documents with no indentation", lines(...PRETTY).replace(/^ +/gm, ""), DATA],
    ["documents side by side", `${A}${B} ${C}`, DATA],
    ["a first line that only looks whole", lines('{"a": {"b": 1}', ', "c": 2}'), [{ a: { b: 1 }, c: 2 }]],
    ["an array", `[${A},${B},${C}]`, DATA],
    ["a pretty array in UTF-16", utf16(JSON.stringify(DATA, null, "\t").replaceAll("\n", "\r\n")), DATA],
    ["one array after another", lines(`[${A},${B}]`, "[]", `[${C}]`), DATA],
    ["an empty array", "[ ]", []],
    ["nothing", "", []],
    ["only a byte-order mark", "\ufeff", []],
  ]);
});

describe("a list at the top", () => {
  reads([
    ["alone, it holds the records", '[1, "a,]", [2], null,true]\n', [1, "a,]", [2], null, true], ALONE],
    ["among others, it is a record", lines("[1]", "[2]"), [[1], [2]], ALONE],
    ["after another record, it is a record", lines("1", "[2]"), [1, [2]], ALONE],
    ["line by line, it is a record", "[1]", [[1]], { ...ALONE, format: "jsonl" }],
    ["for eval --as, it is a record", `[${A}]`, [[DATA[0]]], { topList: TopList.Record }],
    ["in YAML, alone", "- 1\n- 2\n", [1, 2], ALONE],
    ["in YAML, among others", "- 1\n---\n- 2\n", [[1], [2]], ALONE],
  ]);

  test("one that is too long to hold, with more after it, is reported", async () => {
    const { reasons } = await read(lines(`["${"x".repeat(2e6)}"]`, "[1]"), { ...ALONE, size: 1 << 16 });
    expect(reasons).toMatch(/--format jsonl/);
  });
});

describe("a broken record spoils no other", () => {
  const [a, b, c] = DATA;
  reads([
    ["prose", lines("warning: starting", A, "[INFO] ready", B), ["!1", a, "!3", b], { path: "log.jsonl" }],
    ["cut in a string", lines(A, '{"a":"x', B), [a, "!2", b]],
    ["cut after a value", lines('{"a":1', A, B), ["!1", a, b]],
    ["cut after a colon", lines('{"a":', A, B), ["!1", a, b]],
    ["cut after a comma", lines(A, '{"a":1,', B, C), [a, "!2", b, c]],
    ["cut after a bracket", lines(A, '{"a":[', B, C), [a, "!2", b, c]],
    ["cut after a bracket, with prose next", lines(A, '{"a":[', "oops", B), [a, "!2", "!3", b]],
    ["cut after a backslash", lines('{"a":"\\', A), ["!1", a]],
    ["cut twice", lines('{"a":', '{"a":', A), ["!1", "!2", a]],
    ["cut at the end", `${A}\n{"a":`, [a, "!2"]],
    ["text after a record", lines(`${A} ok`, B), ["!1", b]],
    ["a bad byte", Buffer.concat([Buffer.from('{"a":"\xe9"}\n', "latin1"), Buffer.from(A)]), ["!1", a]],
    ["a pretty document with no end", lines(PRETTY[1].slice(0, -1), PRETTY[0]), ["!1", a]],
    ["a pretty document with an open string", lines('{\n  "a": "x,\n  "b": [\n    {"c": 1}\n  ]\n}', A), ["!1", a]],
    ["a bad item", `[${A},{"a":tru},${B}]`, [a, "!1", b]],
    ["an item with no end", lines("[", `  ${A},`, '  {"a": "x,', `  ${B}`, "]"), [a, "!3", b]],
    ["a missing comma", `[${A}\n${B}]`, [a, "!2", b], { reason: /comma is missing/ }],
    ["a last comma", `[${A},]`, [a, "!1"], { reason: /comma ends/ }],
    ["an array with no end", `\n[${A},\n${B}`, [a, b, "!2"], { reason: /has no "]"/ }],
    ["a long item", `[${C},{"a":"${"x".repeat(99)}"},${C}]`, [c, "!1", c], { longest: 50, reason: /too large/ }],
  ]);

  test("lines that each open a record take linear work", async () => {
    const { found } = await read('{"a":\n'.repeat(20_000) + A, { size: 1 << 16 });
    expect([found.length, found.at(-1)]).toEqual([20_001, a]);
  });
});

describe("YAML", () => {
  const levels = Array.from({ length: 12 }, (_, i) => `k${i + 1}: &k${i + 1} [${Array(9).fill(`*k${i}`)}]`);
  reads([
    ["documents", "%YAML 1.2\n---\na: 1\n...\n# next\n---\na: 2\n--- {a: 3}\n---\n", [{ a: 1 }, { a: 2 }, { a: 3 }]],
    ["a list", "# all\n- a: 1\n- a: 2", [{ a: 1 }, { a: 2 }]],
    ["UTF-16 and CRLF", utf16("a: |\r\n  é\r\n  ---\r\n"), [{ a: "é\n---\n" }]],
    ["a block that keeps its line ends", "a: |+\n  x\n\n", [{ a: "x\n\n" }]],
    ["keys as they are written", "200: a\n1.10: b\ntrue: c\n~: d", [{ 200: "a", "1.10": "b", true: "c", "~": "d" }]],
    ["__proto__", "__proto__: {a: 1}", [JSON.parse('{"__proto__":{"a":1}}')]],
    ["no and dates are text", "a: no\nb: 2026-01-02", [{ a: "no", b: "2026-01-02" }]],
    [
      "large integers",
      "a: [9007199254740993, 18446744073709551615, 1e3, 0x10, .inf]",
      [{ a: ["9007199254740993", "18446744073709551615", 1000, 16, "Infinity"] }],
    ],
    ["merges", "a: &a {x: 1, y: 1}\nb: {y: 2, <<: *a}", [{ a: { x: 1, y: 1 }, b: { x: 1, y: 2 } }]],
    ["standard tags", "a: !!binary aGk=\nb: !!str 1\nc: !!omap [x: 1]", [{ a: "aGk=", b: "1", c: [{ x: 1 }] }]],
    ["many plain aliases", `a: &a 1\nb: [${Array(300).fill("*a")}]`, [{ a: 1, b: Array(300).fill(1) }]],
    ["an alias bomb", lines("k0: &k0 x", ...levels), ["!7"], { reason: /aliases make this document too large/ }],
    ["an alias to itself", "a: &a [*a]", ["!1"], { reason: /holds itself/ }],
    ["a repeated key", "a: 1\n'a': 2", ["!2"], { reason: /"a" is there twice/ }],
    ["a list as a key", "a: 1\n[1]: 2", ["!2"], { reason: /a key must be/ }],
    ["an unknown tag", "a: !Ref b", ["!1"], { reason: /!Ref/ }],
    ["a bad document among good ones", "a: 1\n---\na: b: c\n---\na: 3", [{ a: 1 }, "!3", { a: 3 }]],
    ["a no-break space", "a: 1\nb:\u00a02\nc: 3", ["!2"], { reason: /no-break space/ }],
    ["a Markdown fence", "```yaml\na: 1\n```", ["!1"], { path: "a.yaml", reason: /Markdown fence/ }],
    ["Latin-1", Buffer.from("a: 1\nb: é", "latin1"), ["!2"], { reason: /not UTF-8/ }],
    ["a long document", `a: ${"x".repeat(99)}\n---\na: 1`, ["!1", { a: 1 }], { longest: 50, reason: /too large/ }],
  ]);

  test("deep nesting is an error", async () => {
    expect((await read(`a: ${"[".repeat(20_000)}${"]".repeat(20_000)}`)).reasons).toMatch(/nested too deeply/);
    expect((await read("- ".repeat(33_000), { path: "a.yaml" })).reasons).toMatch(/nested too deeply/);
  });
});

test("any objects in any layout come back, and any text ends", async () => {
  const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 })), { maxLength: 4 });
  const layout = fc.tuple(fc.constantFrom(0, 1, "\t"), fc.constantFrom("\n", "\r\n", "", " ", "array"));
  const size = fc.integer({ min: 1, max: 50 });
  const comesBack = fc.asyncProperty(objects, layout, size, async (records, [indent, between], size) => {
    const text = (value) => JSON.stringify(value, null, indent);
    const content = between === "array" ? text(records) : records.map(text).join(between);
    expect(text((await read(content, { size })).found)).toBe(text(records));
  });
  await fc.assert(comesBack, { seed: 1, numRuns: 100 });

  const noise = fc.string({ unit: fc.constantFrom(...'{}[]",:\\\n\n\r 1a', "{}", '"a":'), maxLength: 40, size: "max" });
  const ignoresChunks = fc.asyncProperty(noise, size, fc.nat(2), async (content, size, topList) => {
    const options = { format: "json", topList };
    expect(await read(content, { ...options, size })).toEqual(await read(content, options));
  });
  await fc.assert(ignoresChunks, { seed: 1, numRuns: 1000 });
});
