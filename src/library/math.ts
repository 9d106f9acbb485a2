import { Builtin } from "../../assembly/shared/builtins.js";
import type { Functions } from "../../bindings/code/declarations.js";
import type { Extension } from "../check/extension.js";
import type { Expr } from "../syntax/ast.js";
import type { MacroCall, MacroDeclaration } from "../syntax/macros.js";
import { NUMBERS, builtin, overloads } from "./rows.js";

const EXTREMES = [
  ...NUMBERS.flatMap((type) => [`(${type}): ${type}`, `(list(${type})): ${type}`]),
  ...NUMBERS.flatMap((left) => NUMBERS.map((right) => `(${left}, ${right}): ${left === right ? left : "dyn"}`)),
];
const OF_ANY_NUMBER = NUMBERS.map((type) => `(${type}): ${type}`);
const BITWISE = ["(int, int): int", "(uint, uint): uint"];
const SHIFTS = ["(int, int): int", "(uint, int): uint"];

function mayBeNumber(expr: Expr): boolean {
  return expr.kind === "literal" ? NUMBERS.includes(expr.type) : expr.kind !== "list" && expr.kind !== "map";
}

/** Any number of arguments become one or two, which the function `hidden` takes. */
function extreme(name: string, hidden: string, description: string, example: string): MacroDeclaration {
  function expand(macro: MacroCall): Expr {
    const { args } = macro;
    const numbers = args.length === 1 && args[0].kind === "list" ? args[0].elements.map(({ value }) => value) : args;
    if (numbers.length === 0) return macro.issue(`${name} needs at least one number`);
    const wrong = numbers.find((number) => !mayBeNumber(number));
    if (wrong) return macro.issue(`${name} takes numbers, or one list of them`, wrong);
    return args.length > 2 ? macro.call(hidden, macro.list(args)) : macro.call(hidden, ...args);
  }
  return { expand, description, example };
}

const ROUNDING: Functions = {
  "math.ceil(double): double": builtin(Builtin.Ceil, "Rounded up.", "math.ceil(-1.5) == -1.0"),
  "math.floor(double): double": builtin(Builtin.Floor, "Rounded down.", "math.floor(-1.5) == -2.0"),
  "math.round(double): double": builtin(
    Builtin.Round,
    "Rounded to the nearest, halves away from zero.",
    "math.round(-2.5) == -3.0",
  ),
  "math.trunc(double): double": builtin(Builtin.Trunc, "Rounded toward zero.", "math.trunc(-1.9) == -1.0"),
};

/** cel-go's math functions. */
export const math: Extension = {
  name: "math",
  macros: {
    "math.greatest(...numbers)": extreme(
      "math.greatest",
      "math.@greatest",
      "The greatest of some numbers, or of one list of them.",
      "math.greatest(1, 2.5, 2u) == 2.5",
    ),
    "math.least(...numbers)": extreme(
      "math.least",
      "math.@least",
      "The least of some numbers, or of one list of them.",
      "math.least([3, 1, 2]) == 1",
    ),
  },
  functions: {
    ...overloads("math.@greatest", EXTREMES, { builtin: Builtin.Greatest }),
    ...overloads("math.@least", EXTREMES, { builtin: Builtin.Least }),
    ...ROUNDING,
    ...overloads("math.abs", OF_ANY_NUMBER, builtin(Builtin.Abs, "The absolute value.", "math.abs(-3) == 3")),
    ...overloads(
      "math.sign",
      OF_ANY_NUMBER,
      builtin(Builtin.Sign, "-1, 0 or 1, in the type of the number.", "math.sign(-0.5) == -1.0"),
    ),
    ...overloads(
      "math.sqrt",
      NUMBERS.map((type) => `(${type}): double`),
      builtin(Builtin.Sqrt, "The square root; NaN for a negative number.", "math.sqrt(9) == 3.0"),
    ),
    "math.isInf(double): bool": builtin(Builtin.IsInf, "Whether it is infinite.", "math.isInf(1.0 / 0.0)"),
    "math.isNaN(double): bool": builtin(Builtin.IsNaN, "Whether it is NaN.", "math.isNaN(0.0 / 0.0)"),
    "math.isFinite(double): bool": builtin(
      Builtin.IsFinite,
      "Whether it is neither infinite nor NaN.",
      "math.isFinite(1.5)",
    ),
    ...overloads("math.bitAnd", BITWISE, builtin(Builtin.BitAnd, "Bitwise and.", "math.bitAnd(6, 3) == 2")),
    ...overloads("math.bitOr", BITWISE, builtin(Builtin.BitOr, "Bitwise or.", "math.bitOr(6, 3) == 7")),
    ...overloads("math.bitXor", BITWISE, builtin(Builtin.BitXor, "Bitwise exclusive or.", "math.bitXor(6, 3) == 5")),
    ...overloads(
      "math.bitNot",
      ["(int): int", "(uint): uint"],
      builtin(Builtin.BitNot, "Every bit flipped.", "math.bitNot(0) == -1"),
    ),
    ...overloads(
      "math.bitShiftLeft",
      SHIFTS,
      builtin(Builtin.ShiftLeft, "Shifted left; 0 from 64 places on.", "math.bitShiftLeft(1, 4) == 16"),
    ),
    ...overloads(
      "math.bitShiftRight",
      SHIFTS,
      builtin(Builtin.ShiftRight, "Shifted right, with zeros coming in.", "math.bitShiftRight(-1, 62) == 3"),
    ),
  },
};
