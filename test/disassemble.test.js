import { Env, compile, disassemble } from "cel-wasm";
import { load } from "cel-wasm/runtime";
import { expect, test } from "vitest";

/** The instructions, without their numbers and sources. */
function operations(program) {
  const rows = disassemble(program).match(/^ {2}\d{4,} .*$/gm);
  return rows.map((row) => row.replace(/^ +\d+ +| +\/\/ .*$/g, "").replace(/ {2,}/, " "));
}

test("lists the code, the source of each instruction and the access plans", () => {
  const env = new Env({ variables: { items: "list(dyn)", user: { role: "string" } } });
  expect(disassemble(env.compile("user.role == 'admin' ||\n  items.all(i, has(i.tag))"))).toBe(
    `expression -> bool
  user.role == 'admin' ||
    items.all(i, has(i.tag))

code:
  0000  Variable  user: {role: string}  // user
  0001  Select    role                  // user.role
  0002  Constant  "admin"               // 'admin'
  0003  Call      _==_/2 -> Equal       // user.role == 'admin'
  0004  Variable  items: list(dyn)      // items
  0005    Local   $0                    // i
  0006    Has     tag                   // has(i.tag)
  0007  Loop      All with $0           // items.all(i, has(i.tag))
  0008  Or        2                     // user.role == 'admin' || items.all(i, has(i.tag))

access plan of the loop at 0007:
  $0.tag  tested with has()

access plan:
  user.role  compared with literals
  items      read`,
  );
});

test.each([
  ["1 + 2 * 3", "Constant 7"],
  ["[1u, 2.0, b'\\xff', null, true, int]", 'Constant [1u, 2.0, b"\\xff", null, true, int]'],
  [
    "{'a': optional.of(duration('90s')), 1: optional.none()}",
    'Constant {"a": optional.of(duration("90s")), 1: optional.none()}',
  ],
  ["timestamp(0)", 'Constant timestamp("1970-01-01T00:00:00Z")'],
  ["x ? y : z", "Conditional"],
  ["[x, ?y]", "List 2, optional at 1"],
  ["{x: y}", "Map 1"],
  ["x.map(a, a > 1, a)", "Loop List with $0, filtered"],
  ["x.transformMap(k, v, k)", "Loop Map with $0, $1"],
  ["cel.bind(a, x, a)", "Bind with $0"],
  ["x.?a.orValue(1)", "OrElse unwrap"],
  ["x.matches('^a+$')", 'Match "^a+$"'],
  ["x.matches(y)", "Call matches/2 -> host matches(this string, string)"],
])("%s ends in %s", (source, last) => {
  expect(operations(compile(source)).at(-1)).toBe(last);
});

test("local variables are numbered from the outermost", () => {
  const locals = operations(compile("x.all(a, a.exists(b, b == a))")).filter((row) => row.startsWith("Local"));
  expect(locals).toEqual(["Local $0", "Local $1", "Local $0"]);
});

test("a rule set has each rule that compiled, and one plan; stored, it lists the same", () => {
  const rules = new Env().compileRules({ big: "size > 9", bad: "1 +", "a b": "kind == 'x'" });
  const listing = disassemble(rules);
  expect(listing.match(/^\S.*/gm)).toEqual([
    'rule "big" -> bool',
    "code:",
    'rule "a b" -> bool',
    "code:",
    "access plan of all the rules:",
  ]);
  expect(disassemble(load(rules.serialize()))).toBe(listing);
});

test("control characters do not reach the listing", () => {
  expect(disassemble(compile("x['\x1b[2J'] + '''\x07\u202e'''"))).not.toMatch(/(?!\n)[\p{Cc}\u202e]/u);
});

test("large constants and long chains make short rows", () => {
  const chain = Array.from({ length: 3000 }, (_, i) => `x == ${i}`).join("\n|| ");
  const listing = disassemble(compile(`x in lists.range(500) || ${chain}`));
  expect(listing.split("\n").filter((line) => line.length > 320)).toEqual([]);
});

test("anything else is refused", () => {
  expect(() => disassemble("1 + 1")).toThrow(/takes a program or a rule set, not "1 \+ 1"/);
});
