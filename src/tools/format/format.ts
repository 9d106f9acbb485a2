// The formatter.
import { describe } from "../../../bindings/base/describe.js";
import { DEFAULT_LIMITS, type Limits, withLimits } from "../../../bindings/base/limits.js";
import { checkedOptions } from "../../../bindings/base/options.js";
import { guarded } from "../../compile/compiler.js";
import { MacroTable } from "../../syntax/macros.js";
import { parseSource } from "../../syntax/parser.js";
import { Arranger } from "./arrange.js";
import { gap, joined, print } from "./layout.js";
import { tokensOf } from "./tokens.js";

/** The options of `format`. */
export interface FormatOptions {
  /** The length that lines are kept within, where they can be. 80 by default. */
  width?: number;
  /** Longer text is refused. As for an Env, `sourceLength` is 100,000 by default. */
  limits?: Partial<Pick<Limits, "sourceLength">>;
}

/**
 * The expression with even spacing and its long lines wrapped. Comments, parentheses and the spelling of literals stay.
 * Throws a `CelCompileError` for a syntax error, or for text that is past the limit.
 */
export function format(source: string, options: FormatOptions = {}): string {
  options = checkedOptions("format", options, ["width", "limits"]);
  const { width = 80 } = options;
  if (typeof width !== "number" || !(width >= 1))
    throw new TypeError(`The option width must be a number from 1 up, not ${describe(width)}`);
  const limits = { ...withLimits(DEFAULT_LIMITS, options.limits), depth: Infinity };
  return guarded(source, (issues) => {
    // Another Env may have other macros, or allow deeper nesting, so neither is checked.
    parseSource(issues, new MacroTable(), limits);
    const arranger = new Arranger(tokensOf(issues));
    const layout = joined([
      gap("together", "", arranger.comments()),
      arranger.expression(),
      gap("together", "", arranger.comments()),
    ]);
    return print(layout, width).trim();
  });
}
