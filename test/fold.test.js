import { Env, fold, parse, unparse } from "cel-wasm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { trees } from "./support/trees.js";

const count = { ident: () => 1, otherwise: () => 0 };

test("builds a tree of the user's own", () => {
  const operators = { "_&&_": "$and", "_>_": "$gt", "@in": "$in" };
  const filter = fold(parse("doc.size > 5 && doc.tag in ['a', 'b']"), {
    literal: ({ value }) => value,
    ident: ({ name }) => name,
    select: ({ operand, field }) => `${operand}.${field}`,
    list: ({ elements }) => elements.map(({ value }) => value),
    call: ({ name, args }) => ({ [operators[name]]: args }),
  });
  expect(filter).toStrictEqual({ $and: [{ $gt: ["doc.size", 5n] }, { $in: ["doc.tag", ["a", "b"]] }] });
});

test("children come first, in the order of the source", () => {
  const seen = [];
  fold(parse("a.map(x, b, {c: M{f: d}}).g(cel.bind(y, e, has(h.i)))"), {
    otherwise: (_, original) => seen.push(original.kind === "ident" ? original.name : original.kind),
  });
  expect(seen.join(" ")).toBe("a b c d message map comprehension e h has bind call");
});

test("a handler that gives its node back makes a copy", () => {
  fc.assert(
    fc.property(trees, (tree) => {
      expect(fold(tree, { otherwise: (node) => node })).toStrictEqual(tree);
    }),
    { seed: 6, numRuns: 200 },
  );
});

test("rewrites a tree", () => {
  const renamed = fold(parse("old > 1 && f(old)"), {
    ident: (node) => ({ ...node, name: "renamed" }),
    otherwise: (node) => node,
  });
  expect(unparse(renamed)).toBe("renamed > 1 && f(renamed)");
});

const env = new Env({
  macros: {
    "twice(x)": (macro) => macro.call("_+_", macro.args[0], macro.args[0]),
    "total(this)": (macro) =>
      macro.reduce({
        range: macro.target,
        variables: ["x"],
        accumulator: "sum",
        initial: macro.literal(0n),
        step: macro.ident("x"),
      }),
  },
});
const summing = { ...count, call: ({ args }) => args[0] + args[1] };

test("a macro gives its expansion, unless it has a handler", () => {
  expect(fold(env.parse("twice(a)"), summing)).toBe(2);
  const macro = ({ call, expansion }) => [call.name, expansion];
  expect(fold(env.parse("twice(a)"), { ...summing, macro })).toStrictEqual(["twice", 2]);
  const reduce = ({ range, initial, step }) => [range, initial, step];
  expect(fold(env.parse("a.total()"), { ...count, reduce })).toStrictEqual([1, 0, 1]);
});

test("a shared node is folded once", () => {
  expect(fold(env.parse(`${"twice(".repeat(50)}a${")".repeat(50)}`), summing)).toBe(2 ** 50);
});

test("an expansion may be deeper than the call stack", () => {
  const ast = parse(`cel.block([${"1,".repeat(30_000)}], 0)`);
  expect(fold(ast, { literal: () => 0, bind: ({ body }) => body + 1 })).toBe(30_000);
});

test("bad input is an error", () => {
  const loop = { kind: "call", name: "f", args: [] };
  loop.args.push(loop);
  expect(() => fold(loop, count)).toThrow(/contains itself/);
  expect(() => fold("a", count)).toThrow(/"a" is not a node/);
  expect(() => fold(parse("[a]"), { ident: () => 1 })).toThrow(/no handler for "list"/);
});
