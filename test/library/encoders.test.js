import { Buffer } from "node:buffer";
import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { Env } from "cel-wasm";
import { encoders, network, optionals } from "cel-wasm/ext";
import { protobuf } from "cel-wasm/protobuf";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cases, fails } from "../support/cases.js";

const bytes = (...values) => new Uint8Array(values);
const refused = (pattern) => fails("host_function", pattern);

describe("base64 and hex", () => {
  cases({ extensions: [encoders] }, [
    ["base64.encode(b'')", ""],
    ["base64.encode(bytes('añ😀'))", "YcOx8J+YgA=="],
    ["base64.encodeUrl(bytes('añ😀'))", "YcOx8J-YgA=="],
    ["string(base64.decode('YcOx8J+YgA'))", "añ😀"],
    ["base64.decode('')", bytes()],
    ["base64.decode('AQ\\r\\nI=\\n')", bytes(1, 2)],
    ["base64.decode('AR')", bytes(1)],
    ["base64.decodeUrl('____')", bytes(255, 255, 255)],
    ["base64.decode('____')", refused(/base64\.decode: "____" is not base64: unexpected "_" at position 0/)],
    ["base64.decodeUrl('++++')", refused(/not base64url/)],
    ["base64.decode('AQ=')", refused(/padding/)],
    ["base64.decode('AQID=')", refused(/padding/)],
    ["base64.decode('====')", refused(/padding/)],
    ["base64.decode('AQ==AQ==')", refused(/unexpected "A" at position 4/)],
    ["base64.decode('AQIDB')", refused(/middle of a byte/)],
    ["base64.decode('AQ I')", refused(/unexpected " "/)],
    ["base64.decode('AQ😀')", refused(/unexpected "😀" at position 2/)],
    ["hex.encode(bytes('é'))", "c3a9"],
    ["hex.decode('')", bytes()],
    ["hex.decode('00fF')", bytes(0, 255)],
    ["hex.decode('abc')", refused(/middle of a byte/)],
    ["hex.decode('0x10')", refused(/unexpected "x"/)],
    ["hex.decode('10\\n')", refused(/unexpected/)],
    ["hex.decode('10==')", refused(/unexpected/)],
  ]);

  test("agree with Node, and decode what they encode", () => {
    const program = new Env({ extensions: [encoders] }).compile(
      "[base64.encode(b), hex.encode(b), base64.decode(plain), base64.decodeUrl(url), hex.decode(hex.encode(b))]",
    );
    const property = fc.property(fc.uint8Array({ maxLength: 70 }), (b) => {
      const [plain, url, hex] = ["base64", "base64url", "hex"].map((name) => Buffer.from(b).toString(name));
      expect(program.evaluate({ b, plain, url })).toEqual([plain, hex, b, b, b]);
    });
    fc.assert(property, { seed: 1 });
  });
});

describe("json.encode", () => {
  class Secret {
    key = "hidden";
  }
  const types = { Secret: { instanceOf: Secret } };
  for (const options of [{}, { numbers: "strict" }, { numbers: "whole", ints: "number" }]) {
    cases({ ...options, types, extensions: [encoders, network, optionals] }, [
      ["json.encode(null)", "null"],
      [String.raw`json.encode('é"\n😀')`, String.raw`"é\"\n😀"`],
      ["json.encode([1, 2u, 2.5, -0.5, true, [], {}])", "[1,2,2.5,-0.5,true,[],{}]"],
      ["json.encode([9007199254740991, 9007199254740993])", '[9007199254740991,"9007199254740993"]'],
      ["json.encode([1.0 / 0.0, b'ab'])", '["Infinity","YWI="]'],
      ["json.encode([timestamp(0), duration('1500ms')])", '["1970-01-01T00:00:00Z","1.5s"]'],
      ["json.encode({'😀': 1, '～': 2, '10': 3, '9': 4})", '{"10":3,"9":4,"～":2,"😀":1}'],
      ["json.encode([optional.of(1), optional.none()])", "[1,null]"],
      ["json.encode([ip('::1'), cidr('10.0.0.0/8')])", '["::1","10.0.0.0/8"]'],
      [
        "json.encode(x)",
        '{"a":[1,"1970-01-01T00:00:00Z"],"z":1.5}',
        { x: { z: 1.5, a: [1, new Date(0)], u: undefined } },
      ],
      ["json.encode(x)", '{"__proto__":1}', { x: JSON.parse('{"__proto__":1}') }],
      ["json.encode({1: 2})", refused(/key must be a string/)],
      ["json.encode(x)", refused(/function/), { x: [() => 1] }],
      ["json.encode(x)", refused(/Secret has no JSON form/), { x: [new Secret()] }],
    ]);
  }

  const container = "cel.expr.conformance.proto3";
  cases({ container, extensions: [encoders, protobuf(getTestRegistry(), { strongEnums: true })] }, [
    [
      "json.encode([TestAllTypes{single_int64: 1, repeated_string: ['é']}])",
      '[{"singleInt64":"1","repeatedString":["é"]}]',
    ],
    ["json.encode(GlobalEnum.GAZ)", "2"],
  ]);

  cases({ extensions: [encoders], variables: { user: { name: "string" } } }, [
    ["json.encode([user])", '[{"name":"Ada"}]', { user: { name: "Ada", password: "undeclared" } }],
  ]);
});
