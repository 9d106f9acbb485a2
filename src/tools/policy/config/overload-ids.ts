// cel-go's ids for the overloads of the standard library, by which an environment file picks a subset.
import type { Signature } from "../../../../bindings/code/type-text.js";
import type { Type } from "../../../../bindings/code/type.js";

const OPERATORS: Readonly<Record<string, string>> = {
  "-_": "negate",
  "_+_": "add",
  "_-_": "subtract",
  "_*_": "multiply",
  "_/_": "divide",
  "_%_": "modulo",
  "_<_": "less",
  "_<=_": "less_equals",
  "_>_": "greater",
  "_>=_": "greater_equals",
};

/** Of the functions that have one overload. The checker knows the first three without a declaration. */
export const SOLE_IDS: Readonly<Record<string, string>> = {
  "_&&_": "logical_and",
  "_||_": "logical_or",
  "_?_:_": "conditional",
  "!_": "logical_not",
  "_==_": "equals",
  "_!=_": "not_equals",
  contains: "contains_string",
  startsWith: "starts_with_string",
  endsWith: "ends_with_string",
  dyn: "to_dyn",
  type: "type",
};

const TIME_PARTS: Readonly<Record<string, string>> = {
  getFullYear: "year",
  getMonth: "month",
  getDayOfYear: "day_of_year",
  getDayOfMonth: "day_of_month",
  getDate: "day_of_month_1_based",
  getDayOfWeek: "day_of_week",
  getHours: "hours",
  getMinutes: "minutes",
  getSeconds: "seconds",
  getMilliseconds: "milliseconds",
};

const wordOf = ({ name }: Type): string =>
  name
    .replace(/^u?int$/, "$&64")
    .replace("google.protobuf.", "")
    .toLowerCase();

export function overloadIdOf({ name, isMethod, params, result }: Signature): string {
  const [first, second = ""] = params.map(wordOf);
  if (Object.hasOwn(SOLE_IDS, name)) return SOLE_IDS[name];
  if (Object.hasOwn(OPERATORS, name)) {
    const isTimeArithmetic = (name === "_+_" || name === "_-_") && (first === "timestamp" || first === "duration");
    const namesBoth = second !== "" && (first !== second || isTimeArithmetic);
    return `${OPERATORS[name]}_${first}${namesBoth ? `_${second}` : ""}`;
  }
  if (Object.hasOwn(TIME_PARTS, name)) {
    const zone = second === "" ? "" : name === "getSeconds" ? "_tz" : "_with_tz";
    return `${first}_to_${TIME_PARTS[name]}${zone}`;
  }
  if (name === "@in") return `in_${second}`;
  if (name === "_[_]") return `index_${first}`;
  if (name === "size") return isMethod ? `${first}_size` : `size_${first}`;
  if (name === "matches") return isMethod ? "matches_string" : "matches";
  return `${first}_to_${wordOf(result)}`;
}
