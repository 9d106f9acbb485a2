import { Fault } from "../shared/faults";
import { Tag } from "../shared/layout";
import { Cell, setInt } from "./cell";
import { isDigit } from "./text";

/** Reads a whole decimal number into `out` as `tag`. Returns the fault, or -1. */
export function parseInteger(out: Cell, at: usize, end: usize, tag: Tag): i32 {
  const sign = at < end ? load<u8>(at) : 0;
  const isNegative = sign == 0x2d;
  if (tag == Tag.Int && (isNegative || sign == 0x2b)) at++;
  if (at == end) return Fault.Conversion;
  const most: u64 = tag == Tag.Uint ? u64.MAX_VALUE : <u64>i64.MAX_VALUE + <u64>isNegative;
  let value: u64 = 0;
  for (; at < end; at++) {
    if (!isDigit(load<u8>(at))) return Fault.Conversion;
    const digit = <u64>load<u8>(at) - 0x30;
    if (value > (most - digit) / 10) return Fault.ConversionRange;
    value = value * 10 + digit;
  }
  setInt(out, isNegative ? -value : value, tag);
  return -1;
}
