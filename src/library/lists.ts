import { Builtin } from "../../assembly/shared/builtins.js";
import type { Extension } from "../check/extension.js";
import type { Expr } from "../syntax/ast.js";
import type { MacroCall } from "../syntax/macros.js";
import { ORDERED, builtin, overloads } from "./rows.js";

function expandSortBy(macro: MacroCall): Expr {
  const [variable, key] = macro.args;
  const list = macro.uniqueName();
  const keys = macro.comprehension({
    macro: "map",
    range: macro.ident(list),
    variables: [macro.nameOf(variable)],
    body: key,
  });
  return macro.bind(list, macro.target, macro.method(macro.ident(list), "@sortBy", keys));
}

/** cel-go's list functions. */
export const lists: Extension = {
  name: "lists",
  macros: {
    "sortBy(this, x, key)": {
      expand: expandSortBy,
      description: "The elements in the order of their keys. Equal ones keep their order.",
      example: "['ccc', 'a', 'bb'].sortBy(s, size(s)) == ['a', 'bb', 'ccc']",
    },
  },
  functions: {
    "slice<T>(this list(T), int, int): list(T)": builtin(
      Builtin.Slice,
      "From one index up to another.",
      "[1, 2, 3].slice(1, 3) == [2, 3]",
    ),
    ...overloads(
      "flatten",
      ["<T>(this list(list(T))): list(T)", "(this list(dyn), int): list(dyn)"],
      builtin(Builtin.Flatten, "One level flatter, or so many levels.", "[1, [2, [3]]].flatten(2) == [1, 2, 3]"),
    ),
    ...overloads(
      "sort",
      ORDERED.map((type) => `(this list(${type})): list(${type})`),
      builtin(Builtin.Sort, "In ascending order. The elements must have one type.", "['b', 'a'].sort() == ['a', 'b']"),
    ),
    ...overloads(
      "@sortBy",
      ORDERED.map((type) => `<T>(this list(T), list(${type})): list(T)`),
      { builtin: Builtin.SortByKeys },
    ),
    "distinct<T>(this list(T)): list(T)": builtin(
      Builtin.Distinct,
      "Without the elements that equal an earlier one.",
      "[1, 2, 1].distinct() == [1, 2]",
    ),
    "reverse<T>(this list(T)): list(T)": builtin(
      Builtin.ReverseList,
      "In reverse order.",
      "[1, 2].reverse() == [2, 1]",
    ),
    "hasAll<T>(this list(T), list(T)): bool": builtin(
      Builtin.HasAll,
      "Whether the list has every one of these.",
      "[1, 2, 3].hasAll([3, 1])",
    ),
    "hasAny<T>(this list(T), list(T)): bool": builtin(
      Builtin.HasAny,
      "Whether the list has one of these.",
      "[1, 2].hasAny([2, 9])",
    ),
    "hasOnly<T>(this list(T), list(T)): bool": builtin(
      Builtin.HasOnly,
      "Whether the list has nothing but these.",
      "[1, 1].hasOnly([1, 2])",
    ),
    "hasExactly<T>(this list(T), list(T)): bool": builtin(
      Builtin.HasExactly,
      "Whether the list has all of these and nothing else.",
      "[2, 1].hasExactly([1, 2])",
    ),
    "lists.range(int): list(int)": builtin(
      Builtin.Range,
      "The ints from 0 up to this one.",
      "lists.range(3) == [0, 1, 2]",
    ),
  },
};
