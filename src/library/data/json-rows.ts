// The JSON functions, which `transforms` and `helpers` each have under names of their own.
import type { Call, Functions } from "../../../bindings/code/declarations.js";
import { decodeJson, decodingCost } from "./json-decode.js";
import { encodeJson } from "./json-encode.js";
import { hosted, unbounded } from "./rows.js";

function encode(this: Call, value: unknown): string {
  return encodeJson(this, value);
}

function decode(this: Call, text: string): unknown {
  return decodeJson(this, text);
}

export function jsonEncoder(name: string): Functions {
  return {
    [`${name}(dyn): string`]: hosted(
      encode,
      "Compact JSON with sorted keys. Ints are bare digits, and bytes are base64.",
      `${name}({'b': [1, null], 'a': 'é'}) == '{"a":"é","b":[1,null]}'`,
      { estimate: unbounded },
    ),
  };
}

export function jsonDecoder(name: string): Functions {
  return {
    [`${name}(string): dyn`]: hosted(
      decode,
      "The value of JSON text. A number with no fraction or exponent is an int, or past 64 bits a string of its digits.",
      `${name}('{"ids": [7, 2.5]}').ids == [7, 2.5]`,
      { estimate: (size) => ({ cost: decodingCost(size), size }) },
    ),
  };
}
