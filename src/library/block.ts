import type { Extension } from "../check/extension.js";
import type { Expr } from "../syntax/ast.js";
import type { MacroCall, MacroDeclaration } from "../syntax/macros.js";

function expandBlock(macro: MacroCall): Expr {
  const [slots, result] = macro.args;
  if (slots.kind !== "list" || slots.elements.some(({ optional }) => optional))
    return macro.issue("a block begins with a list of its slots", slots);
  return slots.elements.reduceRight((body, { value }, i) => macro.bind(`@index${i}`, value, body), result);
}

/** A name that is made from numbers, and that `unparse` can write as it is. */
function numbered(nameOf: (numbers: string) => string, description: string, example: string): MacroDeclaration {
  function expand(macro: MacroCall): Expr {
    const numbers = macro.args.map((argument) =>
      argument.kind === "literal" && argument.type === "int" ? argument.value : -1n,
    );
    return numbers.some((number) => number < 0n)
      ? macro.issue("expected an int literal from 0 up")
      : macro.ident(nameOf(numbers.join(", ")));
  }
  return { expand, description, example, isSelfDescribing: true };
}

const BLOCK = "The result, with slots that are each computed at most once. A slot may read those before it.";

/** Blocks, which optimisers write in place of repeated subexpressions. */
export const block: Extension = {
  name: "block",
  macros: {
    "cel.@block(slots, result)": {
      expand: expandBlock,
      description: BLOCK,
      example: "cel.@block([2, @index0 * 3], @index1) == 6",
    },
    "cel.block(slots, result)": {
      expand: expandBlock,
      description: BLOCK,
      example: "cel.block([2], cel.index(0) + 1) == 3",
    },
    "cel.index(n)": numbered(
      (number) => `@index${number}`,
      "A slot of the enclosing block.",
      "cel.block([true], cel.index(0))",
    ),
    "cel.iterVar(depth, n)": numbered(
      (numbers) => `cel.iterVar(${numbers})`,
      "A name for a comprehension's variable.",
      "[1].all(cel.iterVar(0, 0), cel.iterVar(0, 0) == 1)",
    ),
    "cel.accuVar(depth, n)": numbered(
      (numbers) => `cel.accuVar(${numbers})`,
      "Another name for a variable.",
      "[1].all(cel.accuVar(0, 0), cel.accuVar(0, 0) == 1)",
    ),
  },
};
