// Jest runs this as it comes, and again with jsdom. The check converts tour.js to CommonJS first.
/* global describe, expect, test */
const { writeFileSync } = require("node:fs");
const { pathToFileURL } = require("node:url");
const { deserialize, serialize } = require("node:v8");
const { CelEvalError, Env, compile, evaluate, toJson } = require("cel-wasm");
const { encoders } = require("cel-wasm/ext");
const { loadFile } = require("cel-wasm/node");
const { load } = require("cel-wasm/runtime");
const { tour } = require("./tour.js");

/** Like all that Node's own modules return, the copy is from outside the test's realm. */
const foreign = (value) => deserialize(serialize(value));

test("every entry point works", () => {
  expect(tour()).toBe("toured");
});

test("results and errors belong to the test's realm", async () => {
  expect(evaluate("{'a': [1.5, b'x']}")).toStrictEqual({ a: [1.5, Uint8Array.of(120)] });
  expect(() => evaluate("x")).toThrow(CelEvalError);
  const env = new Env({ functions: { "slow(string): string": async (text) => `${text}!` } });
  await expect(env.compile("slow('a')").evaluateAsync()).resolves.toBe("a!");
});

describe("values from outside the test's realm", () => {
  const data = { at: new Date(0), bytes: Buffer.from("hi"), map: new Map([["k", 1.5]]), list: [{ n: 1.5 }], empty: {} };
  const rule = "at == timestamp(0) && bytes == b'hi' && map == {'k': 1.5} && list == [{'n': 1.5}] && empty == {}";

  test("are variables", () => {
    expect(foreign(data)).not.toBeInstanceOf(Object);
    expect(evaluate(rule, foreign(data))).toBe(true);
    expect(evaluate(rule, foreign(new Map(Object.entries(data))))).toBe(true);
  });

  test("are constants", () => {
    expect(new Env({ constants: foreign(data) }).compile(rule).evaluate()).toBe(true);
  });

  test("are encoded as those of the test are", () => {
    const program = new Env({ extensions: [encoders] }).compile("json.encode(data)");
    const local = { ...data, bytes: Uint8Array.of(104, 105) };
    expect(program.evaluate(foreign({ data }))).toBe(program.evaluate({ data: local }));
    expect(toJson(foreign(data))).toStrictEqual(toJson(local));
  });

  test("are rules, documents, bytecode and file names", () => {
    expect(new Env().compileRules(foreign(new Map([["yes", "true"]]))).match({}).matched).toEqual(["yes"]);
    expect(compile("a").evaluateJson(Buffer.from('{"a": "é"}'))).toBe("é");
    expect(load(Buffer.from(compile("'é'").serialize())).evaluate()).toBe("é");
    writeFileSync("rule.cel", "'é' + x");
    expect(loadFile(pathToFileURL("rule.cel")).evaluate({ x: "!" })).toBe("é!");
  });
});

test("the CodeMirror extension fits the CodeMirror that the test has", () => {
  const { EditorState } = require("@codemirror/state");
  const { celLanguage } = require("cel-wasm/codemirror");
  expect(EditorState.create({ doc: "1", extensions: celLanguage(new Env()) }).doc.length).toBe(1);
});

test("protobuf messages are read, and the whole conformance suite passes", () => {
  // @bufbuild/protobuf needs these, and jsdom has neither. By now the package has loaded without them.
  const { TextDecoder, TextEncoder } = require("node:util");
  Object.assign(globalThis, { TextDecoder, TextEncoder });
  expect(require("./probe.js").probe().failures).toEqual([]);
});
