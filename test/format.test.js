import { CelCompileError, format, parse, unparse } from "cel-wasm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { trees, withoutSpans } from "./support/trees.js";

const lines = (...rows) => rows.join("\n");

test.each([
  ["  a+b *\n c", "a + b * c"],
  ["(a&&b)||! c", "(a && b) || !c"],
  ["[0xFF,1e3,r'\\d',B\"x\",]", "[0xFF, 1e3, r'\\d', B\"x\"]"],
  ["{ ?a : b . ? c [ ? 0 ] , }", "{?a: b.?c[?0]}"],
  ["a?M { f:- 1 }:[,]", "a ? M{f: -1} : []"],
  ["'''a\r\n  b'''+c", "'''a\r\n  b''' + c"],
  ["'// text'", "'// text'"],
])("%j is spaced as %j", (source, expected) => {
  expect(format(source)).toBe(expected);
});

test.each([
  lines("account.isActive &&", "account.age >= 18 &&", "!account.isBlocked"),
  lines("user.isAdministrator ||", "user.isTheOwnerOfIt &&", "  document.isWritable"),
  lines("user.isAdministrator &&", "(", "  document.isPublished ||", "  document.isShared", ")"),
  lines("order.total > 100", "  ? 'free shipping'", "  : 'standard'"),
  lines("score > 90 ? 'high'", "  : score > 50 ? 'middle'", "  : 'low'"),
  lines("order.items.all(item,", "  item.price > 0 &&", "  item.quantity > 0", ")"),
  lines("order.items", "  .filter(i, i.isTaxed)", "  .map(i, i.netPrice)", "  .size() > 0"),
  lines("cel.bind(n, size(items),", "  n > 0 && n < maximum", ")"),
  lines("region in [", "  'eu', 'us', 'ap', 'sa',", "  'af', 'me'", "]"),
  lines("users.map(u, {", "  'name': u.fullName,", "  'mail': u.address", "})"),
  lines("distance(", "  origin.position,", "  destination.position", ")"),
  lines("'Dear ' + customer.name +", "  ', thank you'"),
  lines("request.resource.metadata", "  .annotations.owner"),
])("wraps at 30: %j", (expected) => {
  expect(format(expected.replace(/\n */g, " "), { width: 30 })).toBe(expected);
});

test.each([
  ["// head\n\n\n// more\na // tail\n// foot\n", lines("// head", "", "// more", "a // tail", "// foot")],
  ["a // first\r\n&& b // second\r\n", lines("a && // first", "b // second")],
  ["a\n// about b\n&& b", lines("a &&", "// about b", "b")],
  ["[1, // one\n2, // two\n// no more\n]", lines("[", "  1, // one", "  2 // two", "  // no more", "]")],
  ["a ? // yes\nb : c", lines("a // yes", "  ? b", "  : c")],
  ["f(// nothing\n)", lines("f( // nothing", ")")],
  ["users. // why\nsize()", lines("users // why", "  .size()")],
])("keeps the comments of %j", (source, expected) => {
  expect(format(source)).toBe(expected);
  expect(format(expected)).toBe(expected);
});

test("a width of Infinity breaks only at comments", () => {
  const long = Array(100).fill("a").join(" && ");
  expect(format(`// all\n${long}`, { width: Infinity })).toBe(`// all\n${long}`);
});

test("bad input is an error", () => {
  expect(() => format("a +")).toThrow(CelCompileError);
  expect(() => format("(".repeat(5000))).toThrow(/nested too deeply/);
  const long = `[${"a,".repeat(50_000)}]`;
  expect(() => format(long)).toThrow(/limits.sourceLength is 100000/);
  expect(() => format("a + b", { limits: { sourceLength: 4 } })).toThrow(/too long/);
  expect(format(long, { width: Infinity, limits: { sourceLength: Infinity } })).toHaveLength(150_000);
  expect(() => format("a", { width: 0 })).toThrow(/width must be a number from 1 up/);
  expect(() => format("a", { with: 9 })).toThrow(/no option "with"/);
  expect(() => format(1)).toThrow(/is a string/);
});

test("the text stays in proportion to a deep and wide source", () => {
  const source = `${"f(a, ".repeat(240)}${"b || ".repeat(10_000)}c${")".repeat(240)}`;
  expect(format(source).length).toBeLessThan(15 * source.length);
});

const TOKEN = /b?"(?:[^"\\]|\\.)*"|`[^`]*`|\d+\.\d+(?:e[+-]\d+)?|\d+e[+-]\d+|\w+|[=!<>]=|&&|\|\||\S/g;

test("keeps the tree and every comment, and is idempotent", () => {
  const gaps = fc.array(fc.constantFrom(" ", " ", " ", " ", " ", "\n", " //#\n", "\n\n//#\n\n//#\n"), { minLength: 1 });
  fc.assert(
    fc.property(trees, gaps, fc.integer({ min: 1, max: 100 }), (tree, between, width) => {
      let count = 0;
      const tokens = ["", ...unparse(tree).match(TOKEN)];
      const source = tokens
        .map((token, i) => token + between[i % between.length].replaceAll("#", () => ` note ${count++}`))
        .join("");
      const formatted = format(source, { width });
      expect(withoutSpans(parse(formatted))).toStrictEqual(tree);
      expect(formatted.match(/\/\/ note \d+$/gm)).toStrictEqual(source.match(/\/\/ note \d+$/gm));
      expect(formatted).not.toMatch(/ $/m);
      expect(format(formatted, { width })).toBe(formatted);
    }),
    { seed: 6, numRuns: 250 },
  );
});
