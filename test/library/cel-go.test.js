// The extensions that run in the VM, beyond what the conformance suite asks of them.
import { Optional, Uint } from "cel-wasm";
import { bindings, block, comprehensions, lists, math, optionals, sets, strings } from "cel-wasm/ext";
import { describe } from "vitest";
import { cases, fails, rejected } from "../support/cases.js";

/** Each call fails when `x` is null, and when it is a map. */
const refusals = (...calls) => calls.flatMap((call) => [null, {}].map((x) => [call, fails("no_such_overload"), { x }]));

describe("strings", () => {
  const s = "a😀é😀b";
  cases({ extensions: [strings] }, [
    ["[s.charAt(1), s.charAt(4), s.charAt(5)]", ["😀", "b", ""], { s }],
    ["s.charAt(6)", fails("index_out_of_range"), { s }],
    ["[s.indexOf('😀'), s.indexOf('😀', 2), s.indexOf('', 5), s.indexOf('x')]", [1n, 3n, 5n, -1n], { s }],
    ["[s.lastIndexOf('😀'), s.lastIndexOf('😀', 2), s.lastIndexOf(''), s.lastIndexOf('', 2)]", [3n, 1n, 5n, 2n], { s }],
    ["s.indexOf('a', -1)", fails("index_out_of_range"), { s }],
    ["[s.substring(1, 3), s.substring(n), s.substring(5)]", ["😀é", "😀b", ""], { s, n: 3 }],
    ["s.substring(2, 1)", fails("invalid_argument"), { s }],
    ["[s.reverse(), s.upperAscii(), 'ÉA'.lowerAscii()]", ["b😀é😀a", "A😀é😀B", "Éa"], { s }],
    ["[s.replace('', '-', 3), s.replace('😀', '', -1), s.replace('a', 'b', 0)]", ["-a-😀-é😀b", "aéb", s], { s }],
    [
      "[s.split(''), s.split('', 2), s.split('😀', 0), s.split('😀', -1)]",
      [[...s], ["a", "😀é😀b"], [], ["a", "é", "b"]],
      { s },
    ],
    ["[''.split(''), ''.split(',')]", [[], [""]]],
    [String.raw`'\u0085\u3000a\u200b\u00a0'.trim() + '\ufeff'.trim()`, "a\u200b\ufeff"],
    ["[[].join('/'), ['é', ''].join('😀')]", ["", "é😀"]],
    ["x.join()", fails("invalid_argument"), { x: ["a", null] }],
    [String.raw`strings.quote('é\a"\\')`, String.raw`"é\a\"\\"`],
    ["'%s %s %s'.format([null, ['é', 1u], {'b': 1, 'a': b'x'}])", "null [é, 1] {a: x, b: 1}"],
    ["'%x %X %o %b %d%%'.format(['é', 255, 8, 5u, n])", "c3a9 FF 10 101 3%", { n: 3 }],
    ["'%.0f %.0f %.2e'.format([0.5, 1.5, 1234.5])", "0 2 1.23e+03"],
    ...refusals("x.charAt(0)", "'a'.indexOf(x)", "'a'.lastIndexOf('a', x)", "x.lowerAscii()", "x.upperAscii()"),
    ...refusals("'a'.replace('a', x)", "'a'.split(x)", "'a'.substring(x)", "x.trim()", "x.join()", "x.reverse()"),
    ...refusals("'a'.format(x)", "strings.quote(x)"),
  ]);
});

describe("math", () => {
  cases({ extensions: [math] }, [
    ["[math.greatest(1, 2u, 1.5), math.least([1, -0.5]), math.greatest(x)]", [new Uint(2n), -0.5, 7], { x: [3, 7] }],
    ["math.least()", rejected("invalid_macro")],
    ["math.greatest('é')", rejected("invalid_macro")],
    ["math.greatest(x)", fails("invalid_argument"), { x: [] }],
    ["[math.round(-2.5), math.round(0.49999999999999994), math.trunc(-1.9), math.ceil(x)]", [-3, 0, -1, 2], { x: 1.1 }],
    ["[math.sign(-0.0), math.sign(3u), math.sign(-3), math.sign(0.0 / 0.0)]", [0, new Uint(1n), -1n, NaN]],
    ["math.abs(-9223372036854775808)", fails("overflow")],
    ["[math.sqrt(16), math.sqrt(9u), math.sqrt(2.25), math.sqrt(-1)]", [4, 3, 1.5, NaN]],
    ["[math.bitShiftRight(-1, 63), math.bitShiftLeft(1, 63), math.bitShiftLeft(1, 64)]", [1n, -(2n ** 63n), 0n]],
    ["[math.bitNot(1), math.bitAnd(x, 6), math.bitXor(1u, 3u)]", [-2n, 2n, new Uint(2n)], { x: 3 }],
    ...refusals(
      ..."ceil floor round trunc abs sign sqrt isInf isNaN isFinite bitNot".split(" ").map((name) => `math.${name}(x)`),
    ),
    ...refusals(
      ..."greatest least bitAnd bitOr bitXor bitShiftLeft bitShiftRight".split(" ").map((name) => `math.${name}(1, x)`),
    ),
  ]);
});

describe("lists and sets", () => {
  cases({ extensions: [lists, sets] }, [
    ["[x.slice(0, 0), x.slice(1, 3), x.reverse()]", [[], ["b", null], [null, "b", "é"]], { x: ["é", "b", null] }],
    ["[1].slice(0, 2)", fails("index_out_of_range")],
    [
      "[x.flatten(), x.flatten(0), x.flatten(9)]",
      [
        [1n, [2n]],
        [1n, [], [[2n]]],
        [1n, 2n],
      ],
      { x: [1n, [], [[2n]]] },
    ],
    ["[1, [2]].flatten()", [1n, 2n]],
    ["[[1]].flatten(-1)", fails("invalid_argument")],
    ["[1, 1.0, 1u, 'é', 'é', null, null, [1], [1.0]].distinct()", [1n, "é", null, [1n]]],
    ["[['😀', '～', 'z'].sort(), [true, false].sort(), [].sort()]", [["z", "～", "😀"], [false, true], []]],
    ["[1, 'b'].sort()", fails("invalid_argument")],
    ["[[1]].sort()", rejected("no_such_overload")],
    [
      "x.sortBy(e, e.rank).map(e, e.id)",
      ["b", "a", "c"],
      {
        x: [
          { id: "a", rank: 2 },
          { id: "b", rank: 1 },
          { id: "c", rank: 2 },
        ],
      },
    ],
    ["[lists.range(0), lists.range(n)]", [[], [0n, 1n]], { n: 2 }],
    ["lists.range(9223372036854775807)", fails("limit")],
    [
      "[[1, 2.0].hasAll([2u]), [].hasAll([]), [1].hasAny([]), [[1]].hasAny([[1.0, 2], [1u]])]",
      [true, true, false, true],
    ],
    [
      "[[].hasOnly([1]), [1].hasOnly([]), [1].hasExactly([1u, 1.0]), [1].hasExactly([1, 2])]",
      [true, false, true, false],
    ],
    [
      "[sets.contains(x, [null]), sets.equivalent(x, ['é', null, 'é']), sets.intersects(x, ['e'])]",
      [true, true, false],
      { x: [null, "é"] },
    ],
    ...refusals("x.slice(0, 0)", "x.flatten()", "x.distinct()", "x.sort()", "x.reverse()", "lists.range(x)"),
    ...refusals(..."All Any Only Exactly".split(" ").map((name) => `[1].has${name}(x)`)),
    ...refusals(..."contains equivalent intersects".split(" ").map((name) => `sets.${name}(x, [])`)),
  ]);
});

describe("optionals", () => {
  cases({ extensions: [optionals] }, [
    ["[x.?a, x[?'é']]", [Optional.none(), Optional.of(null)], { x: { é: null } }],
    ["[optional.none().hasValue(1), optional.of(1).hasValue(2), optional.of([1]).hasValue([1])]", [false, false, true]],
    [
      "[optional.of(optional.of(1)).hasValue(optional.of(1)), optional.of(1).hasValue(dyn(optional.of(1)))]",
      [true, false],
    ],
    [
      "[null, 0, 0u, 0.0, '', b'', [], {}, false, duration('0s')].exists(v, optional.ofNonZeroValue(v).hasValue())",
      false,
    ],
    ["[optional.of(1).or(optional.of(1 / 0)).value(), optional.of(1).orValue(1 / 0)]", [1n, 1n]],
    ["optional.none().optMap(v, 1 / 0).hasValue() || x.?a.optFlatMap(a, a.?b).hasValue()", false, { x: { a: {} } }],
    ["[x.first().value(), x.last().value(), [].first().orValue('none')]", ["é", null, "none"], { x: ["é", null] }],
    ["optional.unwrap([optional.of(null), optional.none()]) + [?x.?a] + [{?'k': x.?a}]", [null, {}], { x: {} }],
    ...refusals(
      "x.hasValue()",
      "x.value()",
      "x.orValue(1)",
      "x.first()",
      "x.last()",
      "x.unwrapOpt()",
      "x.optMap(v, v)",
    ),
  ]);
});

describe("bindings, blocks and comprehensions", () => {
  cases({ extensions: [bindings, block, comprehensions] }, [
    ["cel.bind(unused, 1 / 0, 'é')", "é"],
    ["cel.bind(x, x + 'b', cel.bind(x, x + 'c', x))", "abc", { x: "a" }],
    ["[1, 2].map(i, cel.bind(square, i * i, square + square))", [2n, 8n]],
    ["cel.bind(a.b, 1, 2)", rejected("invalid_macro")],
    ["cel.block([1 / 0, x, cel.index(1) + cel.index(1)], cel.index(2))", "éé", { x: "é" }],
    ["cel.block(x, 1)", rejected("invalid_macro")],
    [
      "[x.all(i, v, i < 2), x.exists(i, v, i == 1 && v == null), x.existsOne(i, v, v == 'é')]",
      [true, true, true],
      { x: ["é", null] },
    ],
    ["[0, 1].exists(i, v, 1 / v == 1)", true],
    ["{'é': 1, 'b': 2}.transformList(k, v, v < 2, k)", ["é"]],
    ["['a', 'b'].transformMap(i, v, i > 0, v + v)", new Map([[1n, "bb"]])],
    ["x.transformMapEntry(k, v, {v: k, v + v: k})", { é: "a", éé: "a" }, { x: { a: "é" } }],
    ["[1, 1u].transformMapEntry(i, v, {v: i})", fails("duplicate_key")],
    ["[1].all(i, i, true)", rejected("invalid_macro")],
    ["x.transformList(i, v, v)", fails("no_such_overload"), { x: null }],
  ]);
});
