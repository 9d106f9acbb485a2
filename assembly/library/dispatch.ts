import { Cell } from "../core/cell";
import { Block } from "../shared/builtins";
import { callConversion } from "./conversions";
import { callList } from "./lists";
import { callMath } from "./math";
import { callOperator } from "./operators";
import { callOptional } from "./optionals";
import { callString } from "./strings";
import { callTime } from "./time";

/**
 * Runs a built-in on up to four values. Returns false when it has no overload for them.
 * Each one checks its own arguments, so no stored program can make it misread a cell.
 */
export function callBuiltin(id: i32, out: Cell, a: Cell, b: Cell, c: Cell, d: Cell): bool {
  switch (id >> 5) {
    case Block.Operators:
      return callOperator(id, out, a, b);
    case Block.Conversions:
      return callConversion(id, out, a);
    case Block.Time:
      return callTime(id, out, a, b);
    case Block.Strings:
      return callString(id, out, a, b, c, d);
    case Block.Math:
      return callMath(id, out, a, b);
    case Block.Lists:
      return callList(id, out, a, b, c);
    case Block.Optionals:
      return callOptional(id, out, a, b);
    default:
      return false;
  }
}
