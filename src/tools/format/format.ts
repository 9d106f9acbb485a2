// The formatter.
import { describe } from "../../../bindings/base/describe.js";
import { DEFAULT_LIMITS, withLimits } from "../../../bindings/base/limits.js";
import { checkedOptions } from "../../../bindings/base/options.js";
import { guarded } from "../../compile/compiler.js";
import { MacroTable } from "../../syntax/macros.js";
import { parseSource } from "../../syntax/parser.js";
import { Arranger } from "./arrange.js";
import { gap, joined, print } from "./layout.js";
import { tokensOf } from "./tokens.js";

export interface FormatOptions {
  /** The length that lines are kept within, where they can be. 80 by default. */
  width?: number;
}

/**
 * The expression with even spacing and its long lines wrapped. Comments, parentheses and the spelling of literals stay.
 * Throws a `CelCompileError` for a syntax error.
 */
export function format(source: string, options: FormatOptions = {}): string {
  options = checkedOptions("format", options, ["width"]);
  const { width = 80 } = options;
  if (typeof width !== "number" || !(width >= 1))
    throw new TypeError(`The option width must be a number from 1 up, not ${describe(width)}`);
  return guarded(source, (issues) => {
    // Whatever some Env may compile can be formatted, so no macro and no lower limit applies.
    parseSource(issues, new MacroTable(), withLimits(DEFAULT_LIMITS, { sourceLength: Infinity, depth: Infinity }));
    const arranger = new Arranger(tokensOf(issues));
    const layout = joined([
      gap("together", "", arranger.comments()),
      arranger.expression(),
      gap("together", "", arranger.comments()),
    ]);
    return print(layout, width).trim();
  });
}
