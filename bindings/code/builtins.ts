// What the compiler, the linker and the tools know about each built-in. Nothing may depend on the order of the ids.
import { Builtin } from "../../assembly/shared/builtins.js";

export enum Trait {
  None = 0,
  /** It runs as quickly as a remembered result is recalled, so rules do not share it as a common subexpression. */
  Cheap = 1,
  /** Its result may be an argument or a part of one, or may hold one. */
  KeepsArguments = 2,
  /** It compares one operand with the other, or with the other's members. */
  Compares = 4,
  /** It gives an adaptive number when an operand is one. */
  Arithmetic = 8,
  /** It looks for a part in its first operand's text. */
  Searches = 16,
}

/**
 * Each built-in's cost bound and traits. The bound is the name of a function in `src/tools/estimate/builtins.ts`,
 * which keeps the estimator out of `cel-wasm/runtime`.
 */
export const BUILTINS = {
  [Builtin.Not]: ["not", Trait.Cheap],
  [Builtin.Negate]: ["sameMagnitude", Trait.Cheap],
  [Builtin.Add]: ["add", Trait.Cheap | Trait.Arithmetic],
  [Builtin.Subtract]: ["subtract", Trait.Cheap | Trait.Arithmetic],
  [Builtin.Multiply]: ["multiply", Trait.Cheap | Trait.Arithmetic],
  [Builtin.Divide]: ["divide", Trait.Cheap | Trait.Arithmetic],
  [Builtin.Modulo]: ["sameMagnitude", Trait.Cheap | Trait.Arithmetic],
  [Builtin.Equal]: ["equality", Trait.Cheap | Trait.Compares],
  [Builtin.NotEqual]: ["equality", Trait.Cheap | Trait.Compares],
  [Builtin.Less]: ["ordering", Trait.Cheap | Trait.Compares],
  [Builtin.LessEqual]: ["ordering", Trait.Cheap | Trait.Compares],
  [Builtin.Greater]: ["ordering", Trait.Cheap | Trait.Compares],
  [Builtin.GreaterEqual]: ["ordering", Trait.Cheap | Trait.Compares],
  [Builtin.In]: ["in", Trait.Compares],
  [Builtin.Index]: ["index", Trait.KeepsArguments],
  [Builtin.Size]: ["size", Trait.Cheap],
  [Builtin.Contains]: ["contains", Trait.Searches],
  [Builtin.StartsWith]: ["affix", Trait.Cheap | Trait.Searches],
  [Builtin.EndsWith]: ["affix", Trait.Cheap | Trait.Searches],

  [Builtin.ToInt]: ["toInteger", Trait.None],
  [Builtin.ToUint]: ["toInteger", Trait.None],
  [Builtin.ToDouble]: ["toDouble", Trait.None],
  [Builtin.ToString]: ["toText", Trait.None],
  [Builtin.ToBytes]: ["toBytes", Trait.None],
  [Builtin.ToBool]: ["toBool", Trait.None],
  [Builtin.ToTimestamp]: ["toTime", Trait.None],
  [Builtin.ToDuration]: ["toTime", Trait.None],
  [Builtin.ToDyn]: ["identity", Trait.KeepsArguments],
  [Builtin.TypeOf]: ["typeOf", Trait.None],
  [Builtin.AdaptDouble]: ["adapt", Trait.Cheap | Trait.KeepsArguments],
  [Builtin.AdaptNumber]: ["adapt", Trait.Cheap | Trait.KeepsArguments],

  [Builtin.FullYear]: ["timePart", Trait.None],
  [Builtin.Month]: ["timePart", Trait.None],
  [Builtin.DayOfYear]: ["timePart", Trait.None],
  [Builtin.DayOfMonth]: ["timePart", Trait.None],
  [Builtin.Date]: ["timePart", Trait.None],
  [Builtin.DayOfWeek]: ["timePart", Trait.None],
  [Builtin.Hours]: ["timePart", Trait.None],
  [Builtin.Minutes]: ["timePart", Trait.None],
  [Builtin.Seconds]: ["timePart", Trait.None],
  [Builtin.Milliseconds]: ["timePart", Trait.None],

  [Builtin.CharAt]: ["charAt", Trait.None],
  [Builtin.IndexOf]: ["indexOf", Trait.None],
  [Builtin.LastIndexOf]: ["indexOf", Trait.None],
  [Builtin.LowerAscii]: ["rewrite", Trait.None],
  [Builtin.UpperAscii]: ["rewrite", Trait.None],
  [Builtin.Replace]: ["replace", Trait.None],
  [Builtin.Split]: ["split", Trait.None],
  [Builtin.Substring]: ["substring", Trait.None],
  [Builtin.Trim]: ["trim", Trait.None],
  [Builtin.Join]: ["join", Trait.None],
  [Builtin.Quote]: ["quote", Trait.None],
  [Builtin.ReverseString]: ["rewrite", Trait.None],
  [Builtin.Format]: ["format", Trait.None],

  [Builtin.Greatest]: ["extreme", Trait.None],
  [Builtin.Least]: ["extreme", Trait.None],
  [Builtin.Ceil]: ["rounding", Trait.None],
  [Builtin.Floor]: ["rounding", Trait.None],
  [Builtin.Round]: ["rounding", Trait.None],
  [Builtin.Trunc]: ["rounding", Trait.None],
  [Builtin.Abs]: ["rounding", Trait.None],
  [Builtin.Sign]: ["rounding", Trait.None],
  [Builtin.IsInf]: ["numberTest", Trait.None],
  [Builtin.IsNaN]: ["numberTest", Trait.None],
  [Builtin.IsFinite]: ["numberTest", Trait.None],
  [Builtin.Sqrt]: ["rounding", Trait.None],
  [Builtin.BitAnd]: ["anyNumber", Trait.None],
  [Builtin.BitOr]: ["anyNumber", Trait.None],
  [Builtin.BitXor]: ["anyNumber", Trait.None],
  [Builtin.BitNot]: ["anyNumber", Trait.None],
  [Builtin.ShiftLeft]: ["anyNumber", Trait.None],
  [Builtin.ShiftRight]: ["anyNumber", Trait.None],

  [Builtin.Slice]: ["slice", Trait.KeepsArguments],
  [Builtin.Flatten]: ["flatten", Trait.KeepsArguments],
  [Builtin.Sort]: ["sort", Trait.KeepsArguments],
  [Builtin.SortByKeys]: ["sortByKeys", Trait.KeepsArguments],
  [Builtin.Distinct]: ["distinct", Trait.KeepsArguments],
  [Builtin.ReverseList]: ["copyList", Trait.KeepsArguments],
  [Builtin.Range]: ["range", Trait.KeepsArguments],
  [Builtin.HasAll]: ["hasAll", Trait.KeepsArguments],
  [Builtin.HasAny]: ["hasAll", Trait.KeepsArguments],
  [Builtin.HasExactly]: ["hasExactly", Trait.KeepsArguments],
  [Builtin.HasOnly]: ["hasOnly", Trait.KeepsArguments],

  [Builtin.OptionalOf]: ["wrap", Trait.KeepsArguments],
  [Builtin.OptionalOfNonZero]: ["wrapNonZero", Trait.KeepsArguments],
  [Builtin.OptionalNone]: ["wrap", Trait.KeepsArguments],
  [Builtin.HasValue]: ["hasValue", Trait.KeepsArguments],
  [Builtin.Value]: ["value", Trait.KeepsArguments],
  [Builtin.OptionalIndex]: ["optionalIndex", Trait.KeepsArguments],
  [Builtin.First]: ["element", Trait.KeepsArguments],
  [Builtin.Last]: ["element", Trait.KeepsArguments],
  [Builtin.Unwrap]: ["copyList", Trait.KeepsArguments],
  [Builtin.NonNullIndex]: ["optionalIndex", Trait.KeepsArguments],
  [Builtin.HasNonNull]: ["hasNonNull", Trait.KeepsArguments],
} as const satisfies Record<Builtin, readonly [costBound: string, traits: number]>;

export type CostBoundName = (typeof BUILTINS)[Builtin][0];

/** -1, which `soleBuiltin` gives for any other node, has no traits. */
export const hasTrait = (id: Builtin | -1, trait: Trait): boolean => id !== -1 && (BUILTINS[id][1] & trait) !== 0;
