// Text gives the same value at the same cost wherever it is: on the host, in the VM, or in both.
import assert from "node:assert/strict";
import { Env } from "cel-wasm";
import { bindings, lists, optionals, sets, strings } from "cel-wasm/ext";
import fc from "fast-check";
import { generatedBy } from "../support/generated.js";
import { chosen } from "./choices.js";
import { detailsOf, resultOf } from "./outcomes.js";

const ALPHABETS = [
  ["a", "b"],
  ["a", "B", " ", ",", '"', "\n"],
  ["a", "é", "\u00a0", "\u0085", "\ufeff", "\u3000", "İ"],
  ["a", "😀", "😁", "\uffff"],
  ["a", "\ud83d", "\ude00", "😀", "\ue000"],
];
/** In UTF-16 units, each at or beside a length where the VM or the host changes its method. */
const LENGTHS = [12, 16, 32, 40, 48, 64, 128, 256, 512, 1024, 2100, 4096, 16_384, 2 ** 16, 2 ** 17];

function textOf(choose, alphabet) {
  const short = () => choose.many(4, () => choose.pick(alphabet)).join("");
  if (!choose.oneIn(2)) return short();
  const length = choose.pick(choose.oneIn(5) ? LENGTHS : LENGTHS.slice(0, 10)) + choose.below(3) - 1;
  const end = short();
  return short().padEnd(length - end.length, short() || "x") + end;
}

/** A text that is like another, so that searches and comparisons do not end at once. */
function relativeOf(choose, text, alphabet) {
  const at = choose.below(text.length + 1);
  const length = choose.pick([1, 2, 3, 17, 33, 49, 300]);
  return choose.pick([
    () => textOf(choose, alphabet),
    () => choose.pick(alphabet),
    () => text,
    () => text.slice(0, length),
    () => text.slice(-length),
    () => text.slice(at, at + length),
    () => text.slice(0, at) + choose.pick(alphabet) + text.slice(at + 1),
  ])();
}

// The model works on arrays of code points, and throws where CEL has an error.
const points = (text) => [...text];
const occursAt = (text, part, at) => at >= 0 && part.every((point, i) => text[at + i] === point);

function position(text, at) {
  if (at > points(text).length) throw new RangeError();
  return at;
}

function indexOf(text, part, from = 0, step = 1) {
  const [all, wanted] = [points(text), points(part)];
  for (let at = position(text, from); at >= 0 && at <= all.length; at += step) if (occursAt(all, wanted, at)) return at;
  return -1;
}

function compare(a, b) {
  const [left, right] = [a, b].map((text) => points(text).map((point) => point.codePointAt(0)));
  const at = left.findIndex((point, i) => point !== right[i]);
  return at < 0 || at === right.length ? left.length - right.length : left[at] - right[at];
}

function split(text, separator, limit = Infinity) {
  const [all, wanted] = [points(text), points(separator)];
  if (wanted.length === 0)
    return all.length > limit ? [...all.slice(0, limit - 1), all.slice(limit - 1).join("")] : all;
  const pieces = [""];
  for (let at = 0; at < all.length;) {
    const isMatch = pieces.length < limit && occursAt(all, wanted, at);
    if (isMatch) pieces.push("");
    else pieces[pieces.length - 1] += all[at];
    at += isMatch ? wanted.length : 1;
  }
  return pieces;
}

function replace(text, part, replacement, limit = Infinity) {
  if (part !== "") return split(text, part, limit + 1).join(replacement);
  return [...points(text), ""].map((point, i) => (i < limit ? replacement : "") + point).join("");
}

function trim(text) {
  const all = points(text);
  const isKept = (point) => !/\p{White_Space}/u.test(point);
  return all.slice(Math.max(0, all.findIndex(isKept)), all.findLastIndex(isKept) + 1).join("");
}

const slice = (text, from, to) =>
  points(text)
    .slice(position(text, from), to && position(text, to))
    .join("");
const NINE = "abcdefghi".split("");

/** Each is CEL in which A, B and C stand for texts, and its model. */
const TO_TEXT = [
  ["(A + B)", (a, b) => a + b],
  ["(A + B + C)", (a, b, c) => a + b + c],
  ["[A, B, C].join()", (a, b, c) => a + b + c],
  ["[A, B].join(C)", (a, b, c) => a + c + b],
  ["lists.range(70).map(i, B).join(C)", (_, b, c) => Array(70).fill(b).join(c)],
  ["A.replace(B, C)", (a, b, c) => replace(a, b, c)],
  ["A.replace(B, C, 2)", (a, b, c) => replace(a, b, c, 2)],
  ["A.split(B).join(C)", (a, b, c) => split(a, b).join(c)],
  ["A.lowerAscii()", (a) => a.replace(/[A-Z]/g, (letter) => letter.toLowerCase())],
  ["A.upperAscii()", (a) => a.replace(/[a-z]/g, (letter) => letter.toUpperCase())],
  ["A.trim()", trim],
  ["A.reverse()", (a) => points(a).reverse().join("")],
  ["A.charAt(1)", (a) => points(a)[position(a, 1)] ?? ""],
  ["A.substring(2)", (a) => slice(a, 2)],
  ["A.substring(1, 14)", (a) => slice(a, 1, 14)],
  ["strings.quote(A)", (a) => `"${a.replaceAll("\\", "\\\\").replaceAll('"', '\\"').replaceAll("\n", "\\n")}"`],
  ["'%s%s'.format([A, B])", (a, b) => a + b],
  ["string(A)", (a) => a],
  ["{'k': A}.k", (a) => a],
  ["cel.bind(t, A, t.matches('a') ? t + t : t)", (a) => (a.includes("a") ? a + a : a)],
  ["same(A)", (a) => a],
];

const TO_OTHERS = [
  ["A == B", (a, b) => a === b],
  ["[A] != [B]", (a, b) => a !== b],
  ["A < B", (a, b) => compare(a, b) < 0],
  ["A >= B", (a, b) => compare(a, b) >= 0],
  ["A.contains(B)", (a, b) => indexOf(a, b) >= 0],
  ["A.startsWith(B)", (a, b) => occursAt(points(a), points(b), 0)],
  ["A.endsWith(B)", (a, b) => occursAt(points(a), points(b), points(a).length - points(b).length)],
  ["size(A)", (a) => BigInt(points(a).length)],
  ["A.indexOf(B)", (a, b) => BigInt(indexOf(a, b))],
  ["A.indexOf(B, 2)", (a, b) => BigInt(indexOf(a, b, 2))],
  ["A.lastIndexOf(B)", (a, b) => BigInt(indexOf(a, b, points(a).length, -1))],
  ["A.split(B)", (a, b) => split(a, b)],
  ["A.split(B, 2)", (a, b) => split(a, b, 2)],
  ["A.matches('^a|b$')", (a) => /^a|b$/.test(a)],
  ["A in [B, C]", (a, b, c) => a === b || a === c],
  ["A in ['a', '', '😀']", (a) => ["a", "", "😀"].includes(a)],
  [`A in ${JSON.stringify(NINE)}`, (a) => NINE.includes(a)],
  ["A in all", (a, _b, _c, all) => all.includes(a)],
  ["all.filter(e, e.startsWith(B))", (_a, b, _c, all) => all.filter((e) => occursAt(points(e), points(b), 0))],
  ["all.map(e, e <= B)", (_a, b, _c, all) => all.map((e) => compare(e, b) <= 0)],
  ["A in byText", (a, _b, _c, all) => all.includes(a)],
  ["{A: 1}[?B].hasValue()", (a, b) => a === b],
  ["[A, B, C].sort()", (a, b, c) => [a, b, c].sort(compare)],
  ["[A, B, C].distinct()", (a, b, c) => [...new Set([a, b, c])]],
  ["sets.contains(all, [A])", (a, _b, _c, all) => all.includes(a)],
  ["{'first': A, 'rest': [B]}", (a, b) => ({ first: a, rest: [b] })],
];

/** The length of text past which a case is not worth its time. */
const MAX_WORK = 2 ** 22;
class TooLarge {}

/** A tree whose leaves are the positions of texts. */
function treeOf(choose, operations, depth) {
  const operand = (i) => (depth > 0 && choose.oneIn(4) ? treeOf(choose, TO_TEXT, depth - 1) : i);
  return { operation: choose.pick(operations), operands: [0, 1, 2].map(operand) };
}

function sourceOf(tree, spell) {
  if (typeof tree === "number") return spell(tree);
  return tree.operation[0].replace(/\b[ABC]\b/g, (letter) => sourceOf(tree.operands["ABC".indexOf(letter)], spell));
}

function modelOf(tree, texts) {
  if (typeof tree === "number") return texts[tree];
  const [template, model] = tree.operation;
  const [a, b, c] = tree.operands.map((operand, i) =>
    new RegExp(`\\b${"ABC"[i]}\\b`).test(template) ? modelOf(operand, texts) : "",
  );
  if ((a.length + 70) * (b.length + c.length) > MAX_WORK && /replace|split|ndexOf|contains|range/.test(template))
    throw new TooLarge();
  return model(a, b, c, texts);
}

function caseOf(choose) {
  const data = choose.fork(200);
  const alphabet = data.pick(ALPHABETS);
  const first = textOf(data, alphabet);
  const texts = [first, relativeOf(data, first, alphabet), relativeOf(data, first, alphabet)];
  const tree = treeOf(choose, choose.oneIn(3) ? TO_TEXT : TO_OTHERS, 2);
  return { texts, tree, source: sourceOf(tree, (i) => "abc"[i]), mixing: choose.below(2 ** 30) };
}

/** The texts that `given` returns. It puts text on the host in an evaluation whose other text is JSON. */
let givenTexts;
const options = {
  extensions: [strings, lists, sets, optionals, bindings],
  functions: { "same(string): string": (text) => text, "given(int): string": (i) => givenTexts[i] },
  limits: { sourceLength: Infinity, cost: Infinity },
};
const ENVS = [true, false].map((optimize) =>
  [false, 1].map((generateAccessors) => new Env({ ...options, optimize, generateAccessors })),
);

/** CEL has no escape for half a pair, so such text cannot be a literal. */
const literalOf = (text, name) => (text.isWellFormed() && text.length < 5000 ? JSON.stringify(text) : name);

const tally = { checked: 0, generated: 0 };

function assertSameEverywhere({ texts, tree, source, mixing }) {
  let expected;
  try {
    expected = { value: modelOf(tree, texts) };
  } catch (thrown) {
    if (thrown instanceof TooLarge) return;
    if (!(thrown instanceof RangeError)) throw thrown;
  }
  const [a, b, c] = (givenTexts = texts);
  const variables = { a, b, c, all: texts, byText: Object.fromEntries(texts.map((text) => [text, 1])) };
  const json = JSON.stringify(variables);
  // JSON.stringify escapes half a pair, but a document that is a string may also hold one as it is.
  const documents = [json, Buffer.from(json), json.replace(/\\ud[89a-f]../g, (escape) => JSON.parse(`"${escape}"`))];
  let leaf = 0;
  const mixed = sourceOf(tree, (i) => {
    const name = "abc"[i];
    return [name, `given(${i})`, literalOf(texts[i], name)][(mixing >> (2 * (leaf++ % 15))) % 3];
  });

  for (const [cold, hot] of ENVS) {
    for (const spelling of new Set([source, mixed])) {
      const program = cold.compile(spelling);
      const outcome = program.tryEvaluate(variables);
      if (expected) assert.deepEqual(resultOf(outcome), expected);
      else assert.equal(outcome.error?.code, "index_out_of_range");
      const details = detailsOf(outcome);
      for (const document of documents) assert.deepEqual(detailsOf(program.tryEvaluateJson(document)), details);
      const heated = hot.compile(spelling);
      tally.generated += generatedBy(() => heated.tryEvaluate(variables)).length;
      assert.deepEqual(detailsOf(heated.tryEvaluate(variables)), details);
      const longest = Math.max(...texts.map((text) => points(text).length));
      const { max } = program.estimateCost({ "**": Math.max(3, longest), "given()": longest });
      assert.ok(outcome.cost <= max, `the cost is ${outcome.cost}, and the estimate ${max}`);
    }
  }
  tally.checked++;
}

export const text = {
  "text gives the model's value at one cost, wherever it is": {
    runs: 500,
    afterRuns: () => assert.ok(tally.checked > 400 && tally.generated > 20, JSON.stringify(tally)),
    property: fc.property(chosen(caseOf, 60), assertSameEverywhere),
  },
};
