// Holds `evaluateJson` against `JSON.parse`.
import assert from "node:assert/strict";
import { Env } from "cel-wasm";
import fc from "fast-check";
import { chosen } from "./choices.js";
import { envOf, settingOf, sourceOf } from "./expressions.js";
import { KEYS } from "./inputs.js";
import { assertSameResult, detailsOf } from "./outcomes.js";

const HARD_NUMBERS = [
  ..."0 -0 -0.0 0e0 0.1 1E+2 1e-2 0.30000000000000004 123456789012345 1234567890123.45 0.000000000000001".split(" "),
  ..."9007199254740993 9007199254740992.5 2.2250738585072011e-308 4.9e-324 2.4703282292062327e-324".split(" "),
  ..."1.7976931348623157e308 1.7976931348623159e308 1e999 -1e999 1e-999 1e23 8.41e21 18446744073709551616".split(" "),
  `1.00000000000000011102230246251565404236316680908203125${"0".repeat(40)}1`,
];
const INDEXES = ["0", "7", "10", "07", "-1", "4294967294", "4294967295"];
const NOISE = [
  ..."{}[]\":,\\ 0-+.eEtu/'\t\n\u0000\u001f\u007f\u00a0\ufeffé",
  "\\u12",
  "\\ud800",
  "\ud800",
  "null",
  "//",
  "01",
];
const BAD_BYTES = [
  [0x80],
  [0xff],
  [0xc0, 0x80],
  [0xc3],
  [0xe0, 0x80, 0x80],
  [0xed, 0xa0, 0x80],
  [0xf4, 0x90, 0x80, 0x80],
  [0xf0, 0x9f],
];

/** A number that is spelt a certain way. */
class Spelt {
  constructor(text) {
    this.text = text;
  }
}

function anyValue(choose, depth) {
  const digits = () => String(choose.below(10 ** (1 + choose.below(7))));
  const kind = choose.below(depth > 0 ? 9 : 5);
  if (kind === 0) return choose.pick([null, true, false]);
  if (kind === 1) return new Spelt(choose.pick(HARD_NUMBERS));
  if (kind === 2)
    return new Spelt(`${digits()}.${digits()}${choose.pick(["", "", digits(), `e-${choose.below(30)}`])}`);
  if (kind <= 4) return choose.many(4, () => choose.pick([...KEYS, ...NOISE, "0123456789abcde"])).join("");
  if (kind === 5) return choose.many(4, () => anyValue(choose, depth - 1));
  if (kind <= 7)
    return Object.fromEntries(choose.many(4, () => [choose.pick([...KEYS, ...INDEXES]), anyValue(choose, depth - 1)]));
  let value = anyValue(choose, 0);
  for (let level = choose.pick([1, 63, 64, 65, 130]); level > 0; level--)
    value = choose.oneIn(2) ? [value] : { a: value };
  return value;
}

/** JSON text for a value, with needless escapes, spaces, and keys that a later one overrides. */
export function spell(choose, value) {
  const space = () => (choose.oneIn(8) ? choose.pick([" ", "\n", "\t\r", " ".repeat(17)]) : "");
  const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  const string = (text) => (choose.oneIn(8) ? `"${text.split("").map(escaped).join("")}"` : JSON.stringify(text));
  const member = ([key, inner]) => `${space()}${string(key)}${space()}:${spell(choose, inner)}`;
  let text;
  if (value instanceof Spelt) text = value.text;
  else if (typeof value === "string") text = string(value);
  else if (Number.isSafeInteger(value) && choose.oneIn(8)) text = value + choose.pick([".0", "e0", ".00E+0"]);
  else if (typeof value !== "object" || value === null) text = JSON.stringify(value ?? null);
  else if (Array.isArray(value)) text = `[${value.map((item) => spell(choose, item)).join()}${space()}]`;
  else {
    const entries = Object.entries(value).filter((entry) => entry[1] !== undefined);
    if (choose.oneIn(2)) entries.reverse();
    const overridden = entries
      .filter(() => choose.oneIn(12))
      .map(([key]) => [key, choose.pick([1, "x", { name: "y", a: [] }, [[]]])]);
    text = `{${[...overridden, ...entries].map(member).join()}${space()}}`;
  }
  return space() + text + space();
}

function anyDocument(choose) {
  const edits = choose.fork(30);
  const value = { a: anyValue(choose, 3), b: anyValue(choose, 2) };
  let text = (edits.oneIn(10) ? "\ufeff" : "") + spell(edits.fork(2000), edits.oneIn(5) ? value.a : value);
  for (let count = edits.below(3); count > 0; count--) {
    const at = edits.below(text.length + 1);
    text =
      text.slice(0, at) + edits.pick(["", edits.pick(NOISE)]) + (edits.oneIn(8) ? "" : text.slice(at + edits.below(2)));
  }
  const bytes = [...new TextEncoder().encode(text)];
  if (edits.oneIn(6)) bytes.splice(edits.below(bytes.length + 1), 0, ...edits.pick(BAD_BYTES));
  return { text, bytes: Uint8Array.from(bytes) };
}

function parsed(document) {
  try {
    const text =
      typeof document === "string"
        ? document
        : new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(document);
    return JSON.parse(text.replace(/^\ufeff/, ""));
  } catch {
    return undefined;
  }
}

// Each reads the document another way: not at all, by plan, passed through, and opened in the VM.
const READERS = [
  "true",
  "doc",
  "doc.a",
  "has(doc.a.a) ? doc.a.a : doc.b",
  "doc.a['é'] == doc.b['']",
  "doc.map(k, [k, doc[k], type(doc[k])])",
  "doc.a.map(x, x.a)",
  "doc.a + doc.a",
  "size(doc.a)",
  "doc == doc",
];
let readers;

function typedDocument(choose) {
  const setting = settingOf(choose, { style: "json" });
  return { ...setting, text: spell(choose.fork(3000), setting.variables), source: sourceOf(choose) };
}

export const json = {
  "evaluateJson accepts what JSON.parse accepts, and reads the same values": {
    runs: 1000,
    property: fc.property(chosen(anyDocument), ({ text, bytes }) => {
      readers ??= READERS.map((source) => new Env().compile(source));
      for (const document of [text, bytes]) {
        const doc = parsed(document);
        for (const program of readers) {
          const outcome = program.tryEvaluateJson(document, { as: "doc" });
          if (doc === undefined) assert.equal(outcome.error?.code, "invalid_json");
          else assertSameResult(outcome, program.tryEvaluate({ doc }));
        }
      }
    }),
  },

  "evaluateJson gives what evaluate gives on the parsed document": {
    runs: 600,
    property: fc.property(chosen(typedDocument), fc.boolean(), (it, optimize) => {
      const program = envOf(it, { optimize }).compile(it.source);
      const outcome = program.tryEvaluateJson(it.text);
      assertSameResult(outcome, program.tryEvaluate(JSON.parse(it.text)));
      assert.deepEqual(detailsOf(program.tryEvaluateJson(new TextEncoder().encode(it.text))), detailsOf(outcome));
    }),
  },
};
