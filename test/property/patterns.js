// Holds the VM's matcher against re2js.
import assert from "node:assert/strict";
import { Env } from "cel-wasm";
import { load } from "cel-wasm/runtime";
import fc from "fast-check";
import { RE2JS } from "re2js";
import { matching, simulating } from "../support/patterns.js";
import { chosen } from "./choices.js";
import { patternSize } from "./pattern-size.js";

// With the letters that have three cases (the Kelvin sign, the long s, the sigmas) and one beyond the BMP that has two.
const LETTERS = [..."aaabbAB1_ \nkKsS\u212a\u017féÉσςΣǅßẞİı日😀\u{10400}\u{10428}\u{10ffff}\u007f\u0080"];
const CLASSES =
  String.raw`. \d \D \w \W \s \S [ab] [^a] [a-k] [^\n] [é-😀] [[:upper:]] [[:^alpha:]] \pL \p{Lu} \PL \p{Greek} [\d\pN] [^\x00-\x{10ffff}] [kK] \Qa.\E \x{212a}`.split(
    " ",
  );
const ANCHORS = String.raw`^ $ \A \z \b \B`.split(" ");
const REPEATS = ["*", "+", "?", "*?", "+?", "{2}", "{0,2}", "{2,}", "{0}"];

function patternOf(choose, depth) {
  const inner = () => patternOf(choose, depth - 1);
  const kind = choose.below(depth > 0 ? 10 : 4);
  if (kind <= 1) return choose.pick(LETTERS);
  if (kind <= 3) return choose.pick(kind === 2 ? CLASSES : ANCHORS);
  if (kind <= 6) return inner() + inner();
  if (kind === 7) return `(${inner()}|${choose.oneIn(6) ? "" : inner()})`;
  return kind === 8
    ? `(?:${inner()})${choose.pick(REPEATS)}`
    : `(?${choose.pick(["i", "m", "s", "U", "-i"])}:${inner()})`;
}

function searchOf(choose) {
  const bulk = choose.fork(400);
  const pattern = choose.pick(["", "(?i)", "(?m)", "^", "(?is)"]) + patternOf(choose, 4) + choose.pick(["", "$"]);
  const own = [...pattern].filter((letter) => LETTERS.includes(letter));
  const letter = () => bulk.pick(own.length > 0 && bulk.oneIn(2) ? own : LETTERS);
  return {
    pattern,
    isSimulated: bulk.oneIn(4),
    texts: Array.from({ length: 20 }, () => bulk.many(6, letter).join("")),
  };
}

/** A few wide ranges with folded case pass the default. */
const limits = { regexSize: 1_000_000 };

export const patterns = {
  ...patternSize,
  "a literal pattern matches what re2js matches": {
    runs: 300,
    property: fc.property(chosen(searchOf, 60), ({ pattern, texts, isSimulated }) => {
      const source = isSimulated ? simulating(pattern) : matching(pattern);
      // Loaded without `regex`, so nothing but the VM can be matching.
      const program = load(new Env({ limits }).compile(source).serialize(), { limits });
      const oracle = RE2JS.compile(pattern);
      for (const s of texts) assert.equal(program.evaluate({ s }), oracle.matcher(s).find(), `on ${JSON.stringify(s)}`);
    }),
  },
};
