import { Builtin } from "../../assembly/shared/builtins.js";
import type { Optional } from "../../bindings/base/classes.js";
import type { FunctionDeclaration } from "../../bindings/code/declarations.js";
import { Code } from "../../bindings/code/nodes.js";
import type { Extension } from "../check/extension.js";
import type { Expr } from "../syntax/ast.js";
import type { MacroCall, MacroExpander } from "../syntax/macros.js";
import { CONDITIONAL } from "../syntax/operators.js";
import { builtin, overloads } from "./rows.js";

/** Compiled so that the alternative runs only if it is needed. The function serves when others share its name. */
function alternative(unwrap: boolean, description: string, example: string): FunctionDeclaration {
  return {
    impl: (optional: Optional, other: unknown) => (!optional.hasValue ? other : unwrap ? optional.value : optional),
    lower: ({ operands, start, end }) => ({ code: Code.OrElse, operands, start, end, unwrap }),
    pure: true,
    exact: true,
    description,
    example,
  };
}

function mapping(wraps: boolean): MacroExpander {
  return (macro: MacroCall): Expr => {
    const [variable, body] = macro.args;
    const name = macro.uniqueName();
    const optional = macro.ident(name);
    const mapped = macro.bind(macro.nameOf(variable), macro.method(optional, "value"), body);
    const present = wraps ? macro.call("optional.of", mapped) : mapped;
    return macro.bind(
      name,
      macro.target,
      macro.call(CONDITIONAL, macro.method(optional, "hasValue"), present, macro.call("optional.none")),
    );
  };
}

const THROUGH_OPTIONAL = [
  "<T>(optional_type(list(T)), int): optional_type(T)",
  "<K, V>(optional_type(map(K, V)), K): optional_type(V)",
];
const OPTIONAL_INDEXES = [
  "<T>(list(T), int): optional_type(T)",
  "<K, V>(map(K, V), K): optional_type(V)",
  ...THROUGH_OPTIONAL,
];
const UNWRAP = "The values of those optionals that have one.";

/** Optional values, with the syntax `a.?b`, `a[?b]`, `[?a]` and `{?a: b}`. */
export const optionals: Extension = {
  name: "optionals",
  macros: {
    "optMap(this, x, value)": {
      expand: mapping(true),
      description: "An optional of the value, or none for none.",
      example: "optional.of(2).optMap(x, x * 2) == optional.of(4)",
    },
    "optFlatMap(this, x, optional)": {
      expand: mapping(false),
      description: "The optional made of the value, or none for none.",
      example: "optional.of([7]).optFlatMap(l, l[?0]) == optional.of(7)",
    },
  },
  functions: {
    ...overloads(
      "_[?_]",
      OPTIONAL_INDEXES,
      builtin(
        Builtin.OptionalIndex,
        "An optional of the element or value; `a.?b` is the same for a field.",
        "[1][?5] == {'a': 1}.?b",
      ),
    ),
    ...overloads(
      "_[_]",
      THROUGH_OPTIONAL,
      builtin(
        Builtin.Index,
        "Indexing an optional gives an optional, and so does selecting from one.",
        "{'a': [1]}.?a[0] == optional.of(1)",
      ),
    ),
    "optional.of<T>(T): optional_type(T)": builtin(
      Builtin.OptionalOf,
      "An optional with this value.",
      "optional.of(0).hasValue()",
    ),
    "optional.ofNonZeroValue<T>(T): optional_type(T)": builtin(
      Builtin.OptionalOfNonZero,
      "None for a zero value, such as 0, '' or []; else an optional with it.",
      "!optional.ofNonZeroValue('').hasValue()",
    ),
    "optional.none<T>(): optional_type(T)": builtin(
      Builtin.OptionalNone,
      "An optional with no value.",
      "!optional.none().hasValue()",
    ),
    ...overloads(
      "hasValue",
      ["<T>(this optional_type(T)): bool", "<T>(this optional_type(T), T): bool"],
      builtin(Builtin.HasValue, "Whether it has a value, or this value.", "optional.of(1).hasValue(1)"),
    ),
    "value<T>(this optional_type(T)): T": builtin(
      Builtin.Value,
      "The value; an error for none.",
      "optional.of(1).value() == 1",
    ),
    "or<T>(this optional_type(T), optional_type(T)): optional_type(T)": alternative(
      false,
      "The first if it has a value, else the second.",
      "optional.none().or(optional.of(1)).value() == 1",
    ),
    "orValue<T>(this optional_type(T), T): T": alternative(
      true,
      "The value, or else this one.",
      "{'a': 1}.?b.orValue(0) == 0",
    ),
    "first<T>(this list(T)): optional_type(T)": builtin(
      Builtin.First,
      "The first element, or none.",
      "[1, 2].first().value() == 1",
    ),
    "last<T>(this list(T)): optional_type(T)": builtin(
      Builtin.Last,
      "The last element, or none.",
      "[1, 2].last().value() == 2",
    ),
    "optional.unwrap<T>(list(optional_type(T))): list(T)": builtin(
      Builtin.Unwrap,
      UNWRAP,
      "optional.unwrap([optional.of(1), optional.none()]) == [1]",
    ),
    "unwrapOpt<T>(this list(optional_type(T))): list(T)": builtin(
      Builtin.Unwrap,
      UNWRAP,
      "[optional.none(), optional.of(2)].unwrapOpt() == [2]",
    ),
  },
};
