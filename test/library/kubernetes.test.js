import { Duration, Env, Uint, toJson } from "cel-wasm";
import { kubernetes, strings } from "cel-wasm/ext";
import { describe, expect, test } from "vitest";
import { cases, fails, rejected } from "../support/cases.js";

const refused = (pattern) => fails("host_function", pattern);
const extensions = [kubernetes, strings];

describe.each(["adaptive", "strict", "whole"])("lists, with %s numbers", (numbers) => {
  const x = [{ a: [1, new Date(0)] }, null, new Map([[1n, "é"]]), 2.5, "é", { a: [1, new Date(0)] }];
  cases({ extensions, numbers, ints: "number" }, [
    ["[[].isSorted(), [1, 1, 2].isSorted(), [2u, 1u].isSorted(), [false, true].isSorted()]", [true, true, false, true]],
    ["['z', '～', '😀'].isSorted() && [b'a', b'ab', b'b'].isSorted()", true],
    ["x.isSorted()", true, { x: [1, 1.5, 2n, new Uint(3n)] }],
    ["x.isSorted()", false, { x: [new Date(1), new Date(0)] }],
    ["[[1]].isSorted()", rejected("no_such_overload")],
    ["['a'].sum()", rejected("no_such_overload")],
    ["dyn([[1]]).isSorted()", refused(/isSorted: a list has no order/)],
    ["[1, null].isSorted()", refused(/1 and null have no order/)],
    ["['a', 1].max()", refused(/text among values of another type/)],
    ["[1.0, 0.0 / 0.0].min()", refused(/no order/)],
    ["[x.min(), x.max()]", [-1, 2.5], { x: [1, 2.5, -1] }],
    ["[x.min(), x.max()]", ["z", "😀"], { x: ["～", "😀", "z"] }],
    ["[duration('1s'), duration('-1ms')].min()", new Duration(0n, -1e6)],
    ["[9223372036854775806, 9223372036854775807].max() % 10", 7],
    ["x.min()", refused(/min: the list is empty/), { x: [] }],
    ["[[1, 2].sum(), [0.5, 0.25].sum(), [].sum(), x.sum()]", [3, 0.75, 0, 6], { x: [1, 2, 3] }],
    ["[1u, 2u].sum()", new Uint(3n)],
    ["[9223372036854775807, 1].sum()", refused(/out of range for an int/)],
    ["[18446744073709551615u, 1u].sum()", refused(/out of range for a uint/)],
    ["[1, 0.5].sum()", refused(/different types/)],
    ["dyn(['é']).sum()", refused(/"é" is no number or duration/)],
    ["dyn([null]).sum()", refused(/null is no number/)],
    ["[[].indexOf(1), [1, 2].lastIndexOf(3), ['é', 'e', 'é'].lastIndexOf('é')]", [-1, -1, 2]],
    ["[1, 2u, 3.0].indexOf(2.0)", 1],
    ["[x.indexOf({'a': [1, timestamp(0)]}), x.lastIndexOf(x[0]), x.indexOf({'a': [1]})]", [0, 5, -1], { x }],
    ["[x.indexOf(null), x.indexOf({1u: 'é'}), x.indexOf(2.5), x.indexOf('é'), x.indexOf({})]", [1, 2, 3, 4, -1], { x }],
    ["[ip('::2'), ip('::1')].indexOf(ip('0::1'))", 1],
    ["[optional.none(), optional.of(null)].indexOf(optional.of(null))", 1],
    ["[int, string].indexOf(type(''))", 1],
    ["[x.indexOf('b'), y.indexOf('b')]", [1, 0], { x: "ab", y: ["b"] }],
  ]);
});

describe("sums", () => {
  const variables = { d: "list(double)", u: "list(uint)", t: "list(duration)", i: "list(int)", x: "dyn" };
  cases({ extensions, variables }, [
    ["[d.sum(), u.sum(), t.sum(), i.sum()]", [0, new Uint(0n), new Duration(0n), 0n], { d: [], u: [], t: [], i: [] }],
    ["[d.sum(), t.sum(), i.sum()]", [3, new Duration(61n), 3n], { d: [1, 2], t: ["1m", "1s"], i: [1, 2] }],
    ["[x.sum() + 1, x.max() / 2]", [5, 1.5], { x: [1, 3] }],
  ]);
});

describe("find", () => {
  cases({ extensions, ints: "number" }, [
    ["['añb'.find('a(.)'), 'ab'.find('x'), 'a1'.find('[0-9]*')]", ["añ", "", ""]],
    ["'😀1😀2'.findAll('(.)([0-9])')", ["😀1", "😀2"]],
    ["[0, 1, -1, n].map(n, 'aaa'.findAll('a', n).size())", [0, 1, 3, 2], { n: 2 }],
    ["'a'.find('(')", refused(/find: .*missing closing/)],
    ["'a'.findAll('(', 0)", refused(/missing closing/)],
  ]);
});

describe("URLs", () => {
  const getters = ["Scheme", "Host", "Hostname", "Port", "EscapedPath"];
  const parts = (text, ...expected) => [`[${getters.map((name) => `url("${text}").get${name}()`)}]`, expected];
  const invalid = ["", "a/b", "../a", "://a", "?a", "1a:b", "http://a b/", "http://a:b/", "http://[::1", "http://[a]/"];
  invalid.push("http://[::1]x/", "http://%41/", "http://é@a/", "/%zz", "/a\\n", "/?a#%", "http://a#b", "http://a\\\\b");
  cases({ extensions }, [
    ...invalid.map((text) => [`isURL('${text}')`, false]),
    parts("HTTPS://u:p@Example.com:080/a/../b?q#f", "https", "Example.com:080", "Example.com", "080", "/a/../b"),
    parts("http://a@b@c:", "http", "c:", "c", "", ""),
    parts("http://[fe80::1%25en0]:1/", "http", "[fe80::1%en0]:1", "fe80::1%en0", "1", "/"),
    parts("http://é%C3%A9.test/ñ 😀", "http", "éé.test", "éé.test", "", "/%C3%B1%20%F0%9F%98%80"),
    parts("/a%2fb(c)", "", "", "", "", "/a%2fb(c)"),
    parts("/a%2fb(c) %ff", "", "", "", "", "/a/b%28c%29%20%FF"),
    parts("//host/a#b", "", "host", "host", "", "/a"),
    parts("///a", "", "", "", "", "///a"),
    parts("file:///etc", "file", "", "", "", "/etc"),
    parts("mailto:a@b.test", "mailto", "", "", "", ""),
    ["url('/').getQuery()", {}],
    ["url('/?a&b=&&c=1=2&%C3%A9=%2B+&x=%&y=1;z#f=1').getQuery()", { a: [""], b: [""], c: ["1=2"], é: ["+ "] }],
    ["url('/?__proto__=1').getQuery()['__proto__']", ["1"]],
    ["url('/a?b') == url('/a?c') || url('/a#b') == url('/a')", false],
    ["url('http://a:b/')", refused(/url: "http:\/\/a:b\/" is not a URL: its port is not a number/)],
  ]);
});

describe("quantities", () => {
  const same = (a, b) => [`quantity('${a}') == quantity('${b}')`, true];
  const invalid = ["", ".", "Mi", "1K", "1ki", "1 Gi", "1,3G", "1e", "1e1.5", "1e3k", "--1", "0x1", "１", "1e400"];
  cases({ extensions, ints: "number" }, [
    ...invalid.map((text) => [`isQuantity('${text}')`, false]),
    ...[..."kMGTPE"].map((suffix, i) => same(`1${suffix}`, `1e${3 * i + 3}`)),
    ...[..."KMGTPE"].map((suffix, i) => same(`1${suffix}i`, 1024n ** BigInt(i + 1))),
    same("1000000000n", "1000000u"),
    same("+.5", "500m"),
    same("001.k", "1E+3"),
    same("-0", "0e99999999999999999999"),
    same("0.1n", "1n"),
    same("-1.0000000001", "-1000000001n"),
    same("1e-99999999999999999999", "1n"),
    same(`0.5${"0".repeat(90)}1Ki`, "512000000001n"),
    same(`0.4${"9".repeat(90)}Ki`, "512"),
    same("9Ei", "9223372036854775807"),
    ["quantity('0.1').add(quantity('0.2')) == quantity('0.3')", true],
    ["quantity('1e30').add(1).sub(quantity('1e30')).asInteger()", 1],
    ["quantity('1k').sub(n).asInteger()", -24, { n: 1024 }],
    ["['1000m', '1.5Ki', '1001m', '9E', '10E'].map(s, quantity(s).isInteger())", [true, true, false, true, false]],
    ["quantity('1500m').asInteger()", refused(/asInteger: 1.5 is not a whole number/)],
    ["['-1m', '1e37G', '1e399'].filter(s, isQuantity(s)).map(s, quantity(s).asApproximateFloat())", [-0.001, Infinity]],
    ["[sign(quantity('0')), quantity('1n').sign()]", [0, 1]],
    ["[quantity('1k').compareTo(quantity('1000')), quantity('1Ki').compareTo(quantity('1k'))]", [0, 1]],
    ["quantity('1').isLessThan(quantity('1')) || quantity('1').isGreaterThan(quantity('1'))", false],
    ["quantity('1µ')", refused(/quantity: "1µ" is not a quantity/)],
    ["quantity('1e99999999999')", refused(/more than 400 digits/)],
    ["dyn(quantity('1')).compareTo(semver('1.0.0'))", fails("no_such_overload")],
  ]);
});

describe("semantic versions", () => {
  const ascending = ["0.9.9", "1.0.0-2", "1.0.0-11", "1.0.0-1a", "1.0.0-B", "1.0.0-a", "1.0.0-a.1", "1.0.0-a.b"];
  ascending.push("1.0.0", "1.0.1", "1.9.0", "1.10.0", "18446744073709551615.0.0");
  const invalid = [
    "",
    "1",
    "1.2",
    "v1.2.3",
    "1.2.3.4",
    "01.2.3",
    "1.2.3-",
    "1.2.3-01",
    "1.2.3-a..b",
    "1.2.3+",
    "1.2.3-é",
  ];
  cases({ extensions, ints: "number" }, [
    ...[...invalid, "18446744073709551616.0.0"].map((text) => [`isSemver('${text}')`, false]),
    [
      "all.map(a, all.map(b, semver(a).compareTo(semver(b))))",
      ascending.map((_, i) => ascending.map((_, j) => Math.sign(i - j))),
      { all: ascending },
    ],
    ["semver('1.2.3-0a+01') == semver('1.2.3-0a')", true],
    ["semver('v1', true) == semver('1.0.0') && semver('01.00.03-a', true) == semver('1.0.3-a')", true],
    ["['1.2-a', 'vv1', ' 1', ''].exists(s, isSemver(s, true)) || isSemver('1', false)", false],
    ["[semver('4.5.6')].map(v, [v.major(), v.minor(), v.patch()])", [[4, 5, 6]]],
    ["semver('18446744073709551615.0.0').major()", refused(/major/)],
    ["semver('1.02.3')", refused(/semver: "1.02.3" is not a semantic version: a number has a leading zero/)],
  ]);
});

describe("formats", () => {
  const long = (length) => "a".repeat(length);
  const FORMATS = {
    dns1123Label: [["0", long(63)], ["", "-a", "a-", "A", "a.b", "é", long(64)]],
    dns1035Label: [["a0"], ["0a", "a-"]],
    dns1123Subdomain: [["a.0-b", long(253)], [".a", "a.", "a..b", "a-.b", "a.-b", long(254)]],
    dns1123LabelPrefix: [["a-", "a"], ["-", "A-b-"]],
    dns1035LabelPrefix: [["ab-"], ["0a-"]],
    dns1123SubdomainPrefix: [["a.b.-"], ["a."]],
    qualifiedName: [["A_b.c", "a.b/C"], ["", "/a", "a/", "a/b/c", "A/b", "_a", long(64)]],
    labelValue: [["", "A_1"], ["a/b", "a_", long(64)]],
    uri: [["/a"], ["a"]],
    uuid: [["0B1C2D3E4F5046178293A4B5C6D7E8F9"], ["", "0b1c2d3e-4f50-4617-8293-a4b5c6d7e8fg"]],
    byte: [["AAAA", "AAA="], ["", "AAA", "A===", "AA-_"]],
    date: [["2000-02-29", "0000-01-01"], ["2100-02-29", "2031-04-31", "2031-13-01", "2031-4-9"]],
    datetime: [["2031-04-09t23:59:59.5+05:30"], ["2031-04-09", "2031-04-09T24:00:00Z", "2031-04-09T08:30:00"]],
  }; // prettier-ignore
  cases({ extensions }, [
    ...Object.entries(FORMATS).map(([name, [valid, invalid]]) => [
      `texts.filter(s, format.named('${name}').value().validate(s).hasValue())`,
      invalid,
      { texts: [...valid, ...invalid] },
    ]),
    ["format.named('__proto__').hasValue() || format.uuid() == format.date()", false],
    ["format.qualifiedName().validate(s).value()", ["name part must be no more than 63 characters"], { s: long(64) }],
    ["jsonpatch.escapeKey('~1/é')", "~01~1é"],
  ]);
});

test("each type is text in JSON", () => {
  const source = "[url('/a'), quantity('-1500m'), quantity('1k'), semver('v1', true), format.uuid()]";
  expect(toJson(new Env({ extensions }).compile(source).evaluate())).toEqual(["/a", "-1.5", "1000", "1.0.0", "uuid"]);
});
