import { describe } from "../../bindings/base/describe.js";
import type { Extension } from "../check/extension.js";
import { jsonDecoder, jsonEncoder } from "./data/json-rows.js";
import { accessFunctions, accessMacros } from "./helpers/access.js";
import { type Clock, clockFunctions } from "./helpers/clock.js";
import { currencyFunctions } from "./helpers/currency.js";
import { mathFunctions } from "./helpers/math.js";
import { methodFunctions } from "./helpers/methods.js";
import { objectIdFunctions } from "./helpers/object-ids.js";
import { textFunctions } from "./helpers/text.js";
import { timeFunctions } from "./helpers/times.js";
import { strings } from "./strings.js";

interface Helpers extends Extension {
  /** `helpers`, with `now()` and `object_id()` reading this clock. It is asked at most once in an evaluation. */
  withClock(clock: Clock): Extension;
}

function withClock(clock: Clock): Extension {
  if (typeof clock !== "function") throw new TypeError(`A clock is a function, not ${describe(clock)}`);
  return { name: "helpers.withClock", requires: [helpers], functions: clockFunctions(clock) };
}

function createHelpers(): Helpers {
  return {
    name: "helpers",
    requires: [strings],
    givesAdaptiveNumbers: true,
    macros: accessMacros(),
    functions: {
      ...accessFunctions(),
      ...textFunctions(),
      ...currencyFunctions(),
      ...methodFunctions(),
      ...mathFunctions(),
      ...clockFunctions(() => Date.now()),
      ...timeFunctions(),
      ...jsonDecoder("json_parse"),
      ...jsonEncoder("json_stringify"),
      ...objectIdFunctions(),
    },
    withClock,
  };
}

/** Functions for data that may be missing, and for text, numbers, times, JSON and ObjectIds. */
export const helpers: Helpers = /* @__PURE__ */ createHelpers();
