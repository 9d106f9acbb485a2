import type { Extension } from "../check/extension.js";
import { jsonDecoder, jsonEncoder } from "./data/json-rows.js";
import { strings } from "./strings.js";
import { collectionFunctions } from "./transforms/collections.js";
import { textFunctions, textMacros } from "./transforms/text.js";
import { timeFunctions } from "./transforms/times.js";

function createTransforms(): Extension {
  return {
    name: "transforms",
    requires: [strings],
    macros: textMacros(),
    functions: {
      ...textFunctions(),
      ...collectionFunctions(),
      ...jsonEncoder("jsonEncode"),
      ...jsonDecoder("jsonDecode"),
      ...jsonDecoder("parse_json"),
      ...timeFunctions(),
    },
  };
}

/** Functions for reshaping data: case, defaults, maps, numbers, JSON and dates. */
export const transforms: Extension = /* @__PURE__ */ createTransforms();
