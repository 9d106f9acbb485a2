// Holds the pattern sizer, which is a second parser, against what re2js does with the same text.
import assert from "node:assert/strict";
import { CelCompileError, Env } from "cel-wasm";
import fc from "fast-check";
import { RE2JS } from "re2js";
import { matching } from "../support/patterns.js";
import { chosen } from "./choices.js";

const words = (text) => text.split(" ");

/** Many of these are special in one place and plain in another. */
const ATOMS = words(
  String.raw`a a b k é 😀 . ^ $ \b \A \z \d \W \. \\ \[ \( \x41 \x{1f600} \101 \0 \n ] } { - , : > \Q\E \Qa(|\E \Q[\\E {01} {1,02} {,3} {2 (?i) (?-i) (?s-i) (?) () (?:)`,
);
const REPEATS = words("* + ? *? +? ?? {0} {1} {2} {7} {0,} {1,} {3,} {0,1} {0,5} {2,6}? {30}");
const OPENINGS = words("( ( (?: (?: (?i: (?-i: (?i-s: (?P<n> (?<m>");
const LOW_ENDS = words(String.raw`a B ] ^ - [ : \] \- \\ \n \x42 \x{100} \102 \0 é ! \x00`);
const HIGH_ENDS = words(String.raw`ɏ \x{2000} \x{9fff} \777 \xff 鿿 😀`);
const SETS = words(String.raw`\d \w \S [:alpha:] [:^digit:] - [: [`);
const TABLES = words(String.raw`\pN \p{Greek} \P{^Lu}`);

function classOf(choose, sets) {
  const member = () =>
    choose.pick([choose.pick(LOW_ENDS), `${choose.pick(LOW_ENDS)}-${choose.pick(HIGH_ENDS)}`, choose.pick(sets)]);
  return `[${choose.pick(["", "", "^"])}${member()}${choose.many(2, member).join("")}]`;
}

function patternOf(choose, depth, sets) {
  const item = () => {
    const kind = choose.below(depth > 0 ? 5 : 3);
    if (kind < 3) return kind < 2 ? choose.pick(ATOMS) : classOf(choose, sets);
    return `${choose.pick(OPENINGS)}${patternOf(choose, depth - 1, sets)})`;
  };
  const sequence = () => choose.many(3, () => item() + (choose.oneIn(3) ? choose.pick(REPEATS) : "")).join("");
  return [sequence(), ...(choose.oneIn(3) ? choose.many(2, sequence) : [])].join("|");
}

const patternsWith = (sets) =>
  chosen((choose) => ({ pattern: choose.pick(["", "(?i)"]) + patternOf(choose, 3, sets) }), 300);

/** re2js's instructions, and how often it looked up a character's next case, which it does in a `Map` by code point. */
function compiledByRe2js(pattern) {
  const { has } = Map.prototype;
  let folds = 0;
  Map.prototype.has = function (key) {
    if (typeof key === "number") folds++;
    return has.call(this, key);
  };
  try {
    return { instructions: RE2JS.compile(pattern).re2().prog.inst.length, folds };
  } catch {
    return { folds };
  } finally {
    Map.prototype.has = has;
  }
}

const env = new Env();

function isAccepted(pattern, regexSize) {
  try {
    return Boolean(env.extend({ limits: { regexSize } }).compile(matching(pattern)));
  } catch (thrown) {
    if (thrown instanceof CelCompileError && thrown.issues[0].code === "limit") return false;
    throw thrown;
  }
}

/** The sizer counts this many folded characters as one instruction. */
const FOLDS_PER_INSTRUCTION = 16;
/** A range takes one look-up for each character, and more for those that have other cases. Few of those lie this low. */
const spareFolds = (pattern) => 1500 * (pattern.split("-").length - 1) + 200 * pattern.length;

const tally = { cases: 0, valid: 0, folding: 0 };

export const patternSize = {
  "a pattern is refused if re2js makes more instructions, or folds more characters, than limits.regexSize allows": {
    runs: 600,
    property: fc.property(patternsWith([...SETS, ...TABLES]), ({ pattern }) => {
      const { instructions = 0, folds } = compiledByRe2js(pattern);
      const folding = Math.floor((folds - spareFolds(pattern)) / FOLDS_PER_INSTRUCTION);
      tally.cases++;
      tally.valid += Number(instructions > 0);
      tally.folding += Number(folding > instructions);
      if (instructions > 0) assert(!isAccepted(pattern, instructions - 1), `it has ${instructions} instructions`);
      if (folding > 0) assert(!isAccepted(pattern, folding), `it folds ${folds} characters`);
    }),
    afterRuns() {
      assert(tally.valid > tally.cases / 2 && tally.folding > tally.cases / 20, JSON.stringify(tally));
    },
  },

  "a pattern is not charged for folding that re2js does not do": {
    runs: 300,
    property: fc.property(patternsWith(SETS), ({ pattern }) => {
      // Without its counts a pattern has at most two instructions for each character, whatever re2js simplifies.
      const plain = pattern.replace(/\{\d+,?\d*\}(?<!x\{\d+\})/g, "{1}");
      const { instructions, folds } = compiledByRe2js(plain);
      if (instructions) assert(isAccepted(plain, 3 + 2 * plain.length + folds / FOLDS_PER_INSTRUCTION));
    }),
  },
};
