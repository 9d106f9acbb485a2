// Generated syntax trees, and a way to compare trees without their spans.
import fc from "fast-check";

export function withoutSpans(part) {
  if (Array.isArray(part)) return part.map(withoutSpans);
  if (typeof part !== "object" || part === null || part instanceof Uint8Array) return part;
  const kept = Object.entries(part).filter(([key]) => key !== "start" && key !== "end");
  return Object.fromEntries(kept.map(([key, value]) => [key, withoutSpans(value)]));
}

const { array, boolean, constant, constantFrom, oneof } = fc;
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const node = (kind, fields) => record({ kind: constant(kind), ...fields });
const literal = (type, value) => node("literal", { type: constant(type), value });
const few = (item) => array(item, { maxLength: 3 });

const variable = constantFrom("a", "b", "r", "e5", "u", "_x", "aVeryLongVariableName");
const field = constantFrom("f", "e1", "if", "in", "null", "a-b", "a b/c.d", "1");
const leaf = oneof(
  node("ident", { name: oneof(variable, constant(".a")) }),
  literal("null", constant(null)),
  literal("bool", boolean()),
  literal("int", oneof(constantFrom(0n, 1n, -1n), fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n))),
  literal("uint", fc.bigInt(0n, 2n ** 64n - 1n)),
  literal("double", fc.double({ noNaN: true, noDefaultInfinity: true })),
  literal("string", oneof(fc.string(), fc.string({ unit: "binary" }))),
  literal("bytes", fc.uint8Array()),
);

const BINARY = ["==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "%"].map((symbol) => `_${symbol}_`);

function branches(expr) {
  const call = (names, minLength, maxLength = minLength) =>
    node("call", { name: constantFrom(...names), args: array(expr, { minLength, maxLength }) });
  const element = { value: expr, optional: boolean() };
  const loop = { range: expr, variables: variable.map((name) => [name]), body: expr };
  return [
    call([...BINARY, "@in", "_[_]", "_[?_]"], 2),
    // The parser makes one call of a chain, so no call begins with another of its own name.
    call(["_&&_", "_||_"], 2, 4).filter(({ name, args }) => args[0].name !== name),
    call(["!_", "-_"], 1),
    call(["_?_:_"], 3),
    call(["f", ".g"], 0, 3),
    node("call", { name: constantFrom("m", "while"), target: expr, args: few(expr) }),
    node("select", { operand: expr, field, optional: boolean() }),
    node("has", { operand: expr, field }),
    node("list", { elements: few(record(element)) }),
    node("map", { entries: few(record({ key: expr, ...element })) }),
    node("message", { typeName: constantFrom("M", ".a.M"), fields: few(record({ name: field, ...element })) }),
    node("comprehension", { macro: constantFrom("all", "exists_one", "map", "filter"), ...loop }),
    node("comprehension", { macro: constant("transformMap"), ...loop, variables: constant(["k", "v"]), filter: expr }),
    node("bind", { name: variable, value: expr, body: expr }),
  ];
}

/** Any tree that the parser can give, without spans. Most would not type-check. */
export const trees = [1, 2, 3, 4].reduce((expr) => oneof(leaf, ...branches(expr)), leaf);
