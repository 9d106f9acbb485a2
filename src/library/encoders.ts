import type { FunctionDeclaration } from "../../bindings/code/declarations.js";
import type { Extension } from "../check/extension.js";
import { encodeJson } from "./data/json-encode.js";
import { unbounded } from "./data/rows.js";
import { type Alphabet, BASE64, BASE64_URL, HEX, decode, encode, encodedLength } from "./encoders/radix.js";
import { priced } from "./priced.js";

const cost = (length: number): number => 30 + length / 4;

function encoder(alphabet: Alphabet, description: string, example: string): FunctionDeclaration {
  const size = (bytes: number): number => encodedLength(alphabet, bytes);
  const price = { cost: (bytes: number) => cost(size(bytes)), size, bytes: size };
  return priced(price, (bytes: Uint8Array) => encode(alphabet, bytes), description, example);
}

function decoder(alphabet: Alphabet, description: string, example: string): FunctionDeclaration {
  const size = (length: number): number => Math.floor((length * alphabet.bits) / 8);
  return priced({ cost, size, bytes: size }, (text: string) => decode(alphabet, text), description, example);
}

/** Base64, hex and JSON. */
export const encoders: Extension = {
  name: "encoders",
  functions: {
    "base64.encode(bytes): string": encoder(BASE64, "As base64, with padding.", "base64.encode(b'cel!') == 'Y2VsIQ=='"),
    "base64.decode(string): bytes": decoder(
      BASE64,
      "From base64, with or without padding.",
      "base64.decode('Y2VsIQ') == b'cel!'",
    ),
    "base64.encodeUrl(bytes): string": encoder(
      BASE64_URL,
      "As base64 with `-` and `_` for `+` and `/`, with padding.",
      "base64.encodeUrl(b'\\xfb\\xff') == '-_8='",
    ),
    "base64.decodeUrl(string): bytes": decoder(
      BASE64_URL,
      "From base64 with `-` and `_`, with or without padding.",
      "base64.decodeUrl('-_8') == b'\\xfb\\xff'",
    ),
    "hex.encode(bytes): string": encoder(HEX, "As hex digits, in lower case.", "hex.encode(b'\\x01\\xab') == '01ab'"),
    "hex.decode(string): bytes": decoder(HEX, "From hex digits, in either case.", "hex.decode('4A4b') == b'JK'"),
    "json.encode(dyn): string": {
      impl(value: unknown) {
        return encodeJson(this, value, "specification");
      },
      pure: true,
      exact: true,
      estimate: unbounded,
      description:
        "As compact JSON with sorted keys, by the specification's mapping: bytes are base64, and integers beyond 2^53 are strings.",
      example: `json.encode({'b': [1, null], 'a': true}) == '{"a":true,"b":[1,null]}'`,
    },
  },
};
