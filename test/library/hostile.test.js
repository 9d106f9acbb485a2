// Wrong, large and repeated arguments to the libraries that run on the host.
import { CelLimitError, CelType, Env } from "cel-wasm";
import { bindings, encoders, kubernetes, lists, network, regex } from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { rowsOf } from "../../scripts/reference/libraries.js";

const LIBRARIES = [encoders, regex, network, kubernetes];
const env = new Env({ extensions: [...LIBRARIES, bindings, lists], limits: { cost: 1e6, memory: 16 << 20 } });

const SAMPLES = {
  string: "text",
  bytes: "bytes(text)",
  int: "1",
  bool: "true",
  T: "1",
  dyn: "text",
  "list(T)": "[1]",
  "list(string)": "[text]",
  "list(bytes)": "[bytes(text)]",
  "net.IP": "ip('::1')",
  "net.CIDR": "cidr('::/8')",
  "kubernetes.URL": "url('/é')",
  "kubernetes.Quantity": "quantity('1')",
  "kubernetes.Semver": "semver('1.0.0')",
  "kubernetes.NamedFormat": "format.uri()",
};

function callWith({ name, isMethod }, args) {
  return isMethod ? `${args[0]}.${name}(${args.slice(1)})` : `${name}(${args})`;
}

const overloads = LIBRARIES.flatMap(rowsOf).map((row) => [callWith(row, row.params), row]);

describe.each(overloads)("%s", (_, row) => {
  const args = row.params.map((type) => SAMPLES[type]);

  test("refuses null and other types, and gives a value or its own error for any text", () => {
    for (const [at, type] of row.params.entries()) {
      if (type === "dyn" || (at > 0 && /indexOf/i.test(row.name))) continue;
      const program = env.compile(callWith(row, args.with(at, "wrong")));
      for (const wrong of [null, {}, new CelType("int")]) {
        const { error } = program.tryEvaluate({ text: "a", wrong });
        expect(error).toMatchObject({ code: "no_such_overload", message: expect.stringContaining(row.name) });
      }
    }
    const program = env.compile(callWith(row, args));
    for (const text of ["", "é😀\u0000", "%", "/é?é=%C3#é", "1".repeat(5000)]) {
      const { error, cost } = program.tryEvaluate({ text });
      if (error && !error.limit)
        expect(error.summary.split(/ is not |: /, 2)).toEqual([row.name, expect.stringMatching(/^"/)]);
      expect(cost).toBeLessThanOrEqual(program.estimateCost({ text: text.length }).max);
    }
  });
});

const MEGA = 1_000_000;
const doubling = (first, step) => `cel.bind(x, ${first}, ${`cel.bind(x, ${step}, `.repeat(60)}x == x${")".repeat(61)}`;
const inLoop = (expression) => `lists.range(100000).all(i, size([${expression}]) == 1)`;
const withValue = (value, expression) => `cel.bind(v, ${value}, cel.bind(w, ${value}, ${inLoop(expression)}))`;

function cycle() {
  const list = [];
  list.push(list);
  return list;
}

const shared = (depth) => (depth === 0 ? 0 : ((half) => [half, half])(shared(depth - 1)));

describe("ends in a limit", () => {
  test.each([
    [doubling("b'a'", "bytes(hex.encode(x))")],
    [doubling("b'a'", "bytes(base64.encode(x))")],
    [doubling(`'"'`, "json.encode(x)")],
    [doubling("'a'", "regex.replace(x, '.+', r'\\0\\0')")],
    [doubling("'aa'", "regex.replace(x, '', x)")],
    [doubling("'~'", "jsonpatch.escapeKey(x + x)")],
    [doubling("'/ '", "url(x + x + ' ').getEscapedPath()")],
    ["json.encode(s)", shared(60)],
    ["json.encode(s)", cycle(), "dataDepth"],
    ["[s].indexOf(s)", shared(60)],
    ["[s].indexOf(s)", cycle(), "dataDepth"],
    ["regex.extractAll(s, 'a*b|a')", "a".repeat(20_000), "cost"],
    ["s.findAll('a*b|a')", "a".repeat(20_000), "cost"],
    ["regex.replace(s, 'a*b|a', '')", "a".repeat(20_000), "cost"],
    ["regex.extract('', s)", "a{1000}".repeat(1000), "regexSize"],
    ["''.find(s)", "(a{1000}){1000}", "regexSize"],
    [inLoop("regex.extract('', s + string(i))"), "a{100}", "cost"],
    [inLoop("base64.decode(s)"), "A".repeat(10_000)],
    [inLoop("isIP(s)"), "1".repeat(MEGA)],
    [inLoop("isQuantity(s)"), `0.${"1".repeat(MEGA)}`],
    [inLoop("format.qualifiedName().validate(s)"), "a".repeat(100_000)],
    [inLoop("s.sum()"), new Array(10_000).fill(1)],
    [inLoop("s.isSorted()"), new Array(10).fill("a".repeat(100_000))],
    [inLoop("s.indexOf({})"), [Object.fromEntries(Array.from({ length: 10_000 }, (_, i) => [`k${i}`, i]))]],
    [withValue("url(s)", "v.getQuery()"), `/?${"a&".repeat(10_000)}`],
    [withValue("semver(s)", "v.compareTo(w)"), `1.0.0-${"a.".repeat(10_000)}a`],
  ].map(([source, s, limit]) => [source.slice(0, 90), source, s, limit]))("%s", (_, source, s, limit) => {
    const { error } = env.compile(source).tryEvaluate({ s });
    expect(error).toBeInstanceOf(CelLimitError);
    expect(limit ? [limit] : ["cost", "memory"]).toContain(error.limit);
  }); // prettier-ignore
});

describe("ends in the right value", () => {
  const roomy = env.extend({ limits: { cost: 1e7, memory: 64 << 20, dataDepth: 200_000 } });
  const nested = Array.from({ length: 50_000 }).reduce((inner) => [inner], []);
  test.each([
    ["base64.decode(base64.encode(bytes(s))) == bytes(s)", "é".repeat(MEGA)],
    ["size(json.encode(s)) == 100002", nested],
    ["[1, s].indexOf(s) == 1", nested],
    ["size(regex.extractAll(s, '[a-z]+')) == 50000", "word ".repeat(50_000)],
    ["regex.replace(s, ' +', '') == ''", " ".repeat(MEGA)],
    ["!regex.extract(s, '(a+)+$').hasValue()", `${"a".repeat(100_000)}!`],
    ["!isIP(s) && !isCIDR(s + '/8') && !isCIDR('::/' + s)", ":".repeat(MEGA)],
    ["!isQuantity(s) && !isQuantity('1e' + s) && quantity('1e-' + s) == quantity('1n')", "9".repeat(MEGA)],
    ["quantity('0.' + s + 'Ki') == quantity('1Ki')", "9".repeat(MEGA)],
    ["quantity(s + '1.' + s) == quantity('1')", "0".repeat(MEGA)],
    ["!isSemver(s + '.0.0') && !isSemver('1.0.0-' + s) && !isSemver(s + 'x', true)", "9".repeat(MEGA / 2)],
    ["isURL('/' + s) && !isURL(s)", "a".repeat(MEGA)],
    ["size(format.dns1123Subdomain().validate(s).value()) == 2", `${"a-".repeat(MEGA)}!`],
  ])("%s", (source, s) => {
    expect(roomy.compile(source).evaluate({ s })).toBe(true);
  });
});

test("comparing URLs is charged by their length", () => {
  const program = env.compile("cel.bind(u, url(s), lists.range(n).all(i, u == u))");
  const costOf = (n) => program.tryEvaluate({ s: "/".repeat(10_000), n }).cost;
  expect(costOf(2) - costOf(1)).toBeGreaterThan(1000);
});

test("the estimate follows a URL's length", () => {
  const program = env.compile("size(url(s).getQuery()) + size(url(s).getEscapedPath())");
  const s = `/${"😀".repeat(500)}?${"a&".repeat(1000)}`;
  const { max } = program.estimateCost({ s: s.length });
  expect(program.tryEvaluate({ s }).cost).toBeLessThanOrEqual(max);
  expect(max).toBeLessThan(Infinity);
});
