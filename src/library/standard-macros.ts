// The macros of standard CEL.
import type { ComprehensionMacro, Expr } from "../syntax/ast.js";
import type { MacroCall, MacroDeclaration, Macros } from "../syntax/macros.js";

/** A macro whose arguments are its variables, perhaps a filter, and its body. */
export function comprehension(
  name: ComprehensionMacro,
  variableCount: number,
  description: string,
  example: string,
): MacroDeclaration {
  function expand(macro: MacroCall): Expr {
    const { target, args } = macro;
    const variables = args.slice(0, variableCount).map((argument) => macro.nameOf(argument));
    const filter = args.length > variableCount + 1 ? { filter: args[variableCount] } : undefined;
    return macro.comprehension({ macro: name, range: target, variables, ...filter, body: args[args.length - 1] });
  }
  return { expand, description, example, isSelfDescribing: true };
}

function expandHas(macro: MacroCall): Expr {
  const [field] = macro.args;
  if (field.kind === "select" && !field.optional) return macro.has(field.operand, field.field);
  const isIndex = field.kind === "call" && field.name === "_[_]";
  return macro.issue(
    isIndex
      ? "has() cannot test m['k']; write 'k' in m, or has(m.k)"
      : "has() takes a field selection, such as has(a.b)",
    field,
  );
}

const EXISTS_ONE = "Whether the test is true for exactly one element or key.";

export const STANDARD_MACROS: Macros = {
  "has(field)": {
    expand: expandHas,
    description: "Whether a map has a key, or a field is set.",
    example: "has({'a': 1}.a)",
    isSelfDescribing: true,
  },
  "all(this, x, test)": comprehension(
    "all",
    1,
    "Whether the test is true for every element or key.",
    "[1, 2].all(x, x > 0)",
  ),
  "exists(this, x, test)": comprehension(
    "exists",
    1,
    "Whether the test is true for some element or key.",
    "[1, 2].exists(x, x == 2)",
  ),
  "exists_one(this, x, test)": comprehension("exists_one", 1, EXISTS_ONE, "[1, 2].exists_one(x, x > 1)"),
  "existsOne(this, x, test)": comprehension("existsOne", 1, EXISTS_ONE, "![1, 2].existsOne(x, x > 0)"),
  "map(this, x, value)": comprehension(
    "map",
    1,
    "A list of the value for each element or key.",
    "[1, 2].map(x, x * 2) == [2, 4]",
  ),
  "map(this, x, test, value)": comprehension(
    "map",
    1,
    "A list of the value for each element or key that passes the test.",
    "[1, 2].map(x, x > 1, x * 2) == [4]",
  ),
  "filter(this, x, test)": comprehension(
    "filter",
    1,
    "The elements or keys that pass the test.",
    "[1, 2].filter(x, x > 1) == [2]",
  ),
};
