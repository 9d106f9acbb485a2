import { Builtin } from "../../assembly/shared/builtins.js";
import type { Extension } from "../check/extension.js";
import { builtin } from "./rows.js";

/** cel-go's functions on lists as sets. */
export const sets: Extension = {
  name: "sets",
  functions: {
    "sets.contains<T>(list(T), list(T)): bool": builtin(
      Builtin.HasAll,
      "Whether the first has every element of the second.",
      "sets.contains([1, 2, 3], [3, 1])",
    ),
    "sets.equivalent<T>(list(T), list(T)): bool": builtin(
      Builtin.HasExactly,
      "Whether each has every element of the other.",
      "sets.equivalent([1, 2], [2, 1, 1])",
    ),
    "sets.intersects<T>(list(T), list(T)): bool": builtin(
      Builtin.HasAny,
      "Whether they share an element.",
      "sets.intersects([1, 2], [2, 3])",
    ),
  },
};
