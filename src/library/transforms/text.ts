// Case, substrings, and conversions to and from text.
import { Builtin } from "../../../assembly/shared/builtins.js";
import { Cost } from "../../../assembly/shared/costs.js";
import { quote } from "../../../bindings/base/describe.js";
import { CelEvalError } from "../../../bindings/base/errors.js";
import { parseDouble } from "../../../bindings/base/numbers.js";
import type { Call, Functions } from "../../../bindings/code/declarations.js";
import { type CallNode, Code } from "../../../bindings/code/nodes.js";
import { Opaque, inspect } from "../../../bindings/internal.js";
import type { Expr } from "../../syntax/ast.js";
import type { MacroCall, Macros } from "../../syntax/macros.js";
import { CONDITIONAL } from "../../syntax/operators.js";
import { intOfDigits } from "../data/json-decode.js";
import { textOf } from "../data/json-encode.js";
import { type Estimate, hosted, unbounded } from "../data/rows.js";

const TO_STRING = "As `string()` where that exists; 'null' for null, and JSON for a list or a map.";
const TO_STRING_EXAMPLE = "toString(1.5) + toString(null) + toString([1, 'a']) == '1.5null[1,\"a\"]'";

function caseMapping(name: string, isUpper: boolean): Functions {
  function map(this: Call, text: string): string {
    this.charge(1.5 * text.length);
    this.reserve(text.length);
    return isUpper ? text.toUpperCase() : text.toLowerCase();
  }
  return {
    [`${name}(this string): string`]: hosted(
      map,
      `In ${isUpper ? "upper" : "lower"} case, by Unicode's rules and whatever the locale.`,
      isUpper ? `'Straße'.${name}() == 'STRASSE'` : `'ÉTÉ'.${name}() == 'été'`,
      { estimate: (size) => ({ cost: 3 * size, size: 3 * size }) },
    ),
  };
}

/** V8's search may try the whole part at every position. */
function searchCost(part: number, positions: number): number {
  return (Math.max(positions, 0) * (1 + Math.floor(part / Cost.ComparedBytesPerUnit))) / 4;
}

function isPartOf(this: Call, part: string, text: string): boolean {
  this.charge(searchCost(part.length, text.length - part.length + 1));
  return text.includes(part);
}

/** A literal cannot fail, so nothing shows that it has changed places with the text. */
function lowerToContains(call: CallNode): CallNode {
  const [part, text] = call.operands;
  if (part.code !== Code.Constant || typeof part.value !== "string") return call;
  return { ...call, operands: [text, part], targets: [Builtin.Contains] };
}

function parseInteger(this: Call, text: string): bigint {
  this.charge(text.length / 4);
  if (!/^[+-]?\d+$/.test(text)) throw new SyntaxError(`${quote(text)} is not a whole number`);
  const value = intOfDigits(text);
  if (value === undefined) throw new RangeError(`${quote(text)} is out of range for an int`);
  return value;
}

function parseDecimal(this: Call, text: string): number {
  this.charge(text.length / 4);
  const value = parseDouble(text);
  if (value === undefined) throw new SyntaxError(`${quote(text)} is not a number`);
  if (!Number.isFinite(value) && /\d/.test(text)) throw new RangeError(`${quote(text)} is out of range for a double`);
  return value;
}

function toText(this: Call, value: unknown): string {
  return textOf(this, value);
}

/** An extension may give `string()` an overload for a type of its own, which only a call can reach. */
function expandToString(macro: MacroCall): Expr | undefined {
  const [argument] = macro.args;
  if (argument.kind === "literal" || argument.kind === "list" || argument.kind === "map") return undefined;
  const name = macro.uniqueName();
  const value = (): Expr => macro.ident(name);
  const converted = macro.call("@toString", macro.call("string", macro.call("dyn", value())), value());
  const chosen = macro.call(CONDITIONAL, macro.call("@toString", value()), converted, value());
  return macro.bind(name, argument, macro.call("toString", chosen));
}

export function textMacros(): Macros {
  return { "toString(value)": { expand: expandToString, description: TO_STRING, example: TO_STRING_EXAMPLE } };
}

export function textFunctions(): Functions {
  const parsing: Estimate = (size) => ({ cost: size / 2 + 1 });
  return {
    ...caseMapping("toLower", false),
    ...caseMapping("toLowerCase", false),
    ...caseMapping("toUpper", true),
    ...caseMapping("toUpperCase", true),
    "@in(string, string): bool": hosted(isPartOf, "Whether the text has this part.", "'ea' in 'team'", {
      lower: lowerToContains,
      estimate: (part, text) => ({ cost: searchCost(2 * part, 2 * text + 1) + 1 }),
    }),
    "parseInt(string): int": hosted(parseInteger, "The whole text as a base-10 int.", "parseInt('-042') == -42", {
      estimate: parsing,
    }),
    "parseFloat(string): double": hosted(parseDecimal, "The whole text as a double.", "parseFloat('2.5e1') == 25.0", {
      estimate: parsing,
    }),
    "toString(dyn): string": hosted(toText, TO_STRING, TO_STRING_EXAMPLE, { estimate: unbounded }),
    // The macro's two steps, named so that a program's references show them as toString: whether the value is
    // opaque; and what `string()` gave for it, or the value if `string()` does not take it.
    "@toString(dyn): bool": { impl: (value: unknown) => inspect(value) instanceof Opaque, pure: true, exact: true },
    "@toString(dyn, dyn): dyn": {
      impl: (text: unknown, value: unknown) =>
        text instanceof CelEvalError && text.code === "no_such_overload" ? value : text,
      pure: true,
      exact: true,
      nonStrict: true,
    },
  };
}
