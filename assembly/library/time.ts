// Arithmetic on timestamps and durations, and their parts.
import { Cell, intOf, isAbsent, isFault, isString, lowOf, setHeader, setInt, sizeOf, tagOf } from "../core/cell";
import { fail } from "../core/errors";
import { zoneOffset } from "../core/host";
import { charge, chargeUnits } from "../core/meter";
import { viewBytes } from "../core/strings";
import { equalsAscii } from "../core/text";
import { Builtin } from "../shared/builtins";
import { Cost } from "../shared/costs";
import { Fault } from "../shared/faults";
import { Layout, Tag } from "../shared/layout";
import { intArithmetic } from "./arithmetic";
import { DAY, NANOS, daysInMonth, firstDayOfYear, floorDivide, isTimestampInRange, yearOfDay } from "./calendar";
import { NO_OFFSET, parseOffset } from "./time-text";

export function setTimestamp(out: Cell, seconds: i64, nanos: i64): bool {
  const carry = floorDivide(nanos, NANOS);
  if (!isTimestampInRange(seconds + carry)) return fail(out, Fault.TimeRange);
  setInt(out, seconds + carry, Tag.Timestamp);
  store<i32>(out, <i32>(nanos - carry * NANOS), Layout.Size);
  return true;
}

function shift(out: Cell, timestamp: Cell, duration: Cell, sign: i64): bool {
  const nanos = intOf(duration);
  return setTimestamp(out, intOf(timestamp) + sign * (nanos / NANOS), <i64>sizeOf(timestamp) + sign * (nanos % NANOS));
}

/** Turns the int in `out` into a duration. */
function asDuration(out: Cell): bool {
  if (isFault(out)) setHeader(out, Tag.Error, Fault.TimeRange);
  else setHeader(out, Tag.Duration);
  return true;
}

function between(out: Cell, a: Cell, b: Cell): bool {
  let seconds = intOf(a) - intOf(b);
  let nanos = <i64>(sizeOf(a) - sizeOf(b));
  // With one sign for both parts, the product overflows only when the sum does.
  const borrow: i64 = seconds > 0 && nanos < 0 ? 1 : seconds < 0 && nanos > 0 ? -1 : 0;
  seconds -= borrow;
  nanos += borrow * NANOS;
  intArithmetic(Builtin.Multiply, out, seconds, NANOS);
  if (!isFault(out)) intArithmetic(Builtin.Add, out, intOf(out), nanos);
  return asDuration(out);
}

/** `id` is Add or Subtract. */
export function timeArithmetic(id: Builtin, out: Cell, a: Cell, b: Cell): bool {
  const left = tagOf(a);
  const right = tagOf(b);
  if (left == Tag.Duration && right == Tag.Duration)
    return intArithmetic(id, out, intOf(a), intOf(b)) && asDuration(out);
  if (left == Tag.Timestamp && right == Tag.Duration) return shift(out, a, b, id == Builtin.Add ? 1 : -1);
  if (right != Tag.Timestamp) return false;
  if (id == Builtin.Add) return left == Tag.Duration && shift(out, b, a, 1);
  return left == Tag.Timestamp && between(out, a, b);
}

function offsetOf(zone: Cell, seconds: i64): i32 {
  if (isAbsent(zone) || sizeOf(zone) == 0) return 0;
  zone = viewBytes(zone);
  if (equalsAscii(zone, "UTC")) return 0;
  const fixed = parseOffset(lowOf(zone), lowOf(zone) + sizeOf(zone));
  if (fixed != NO_OFFSET) return fixed;
  charge(Cost.TimeZone);
  chargeUnits(sizeOf(zone));
  const offset = zoneOffset(zone, <f64>seconds);
  return offset == offset ? <i32>offset : NO_OFFSET;
}

/** Gives -1 for an id that names no part. */
function partOfTimestamp(id: Builtin, seconds: i64, nanos: i32): i32 {
  const day = <i32>floorDivide(seconds, DAY);
  const second = <i32>(seconds - <i64>day * DAY);
  if (id == Builtin.Hours) return second / 3600;
  if (id == Builtin.Minutes) return (second / 60) % 60;
  if (id == Builtin.Seconds) return second % 60;
  if (id == Builtin.Milliseconds) return nanos / 1_000_000;
  if (id == Builtin.DayOfWeek) return ((day % 7) + 11) % 7;
  const year = yearOfDay(day);
  if (id == Builtin.FullYear) return year;
  let rest = day - firstDayOfYear(year);
  if (id == Builtin.DayOfYear) return rest;
  let month = 0;
  while (rest >= daysInMonth(year, month)) rest -= daysInMonth(year, month++);
  if (id == Builtin.Month) return month;
  return id == Builtin.Date ? rest + 1 : id == Builtin.DayOfMonth ? rest : -1;
}

export function callTime(id: Builtin, out: Cell, a: Cell, zone: Cell): bool {
  if (tagOf(a) == Tag.Duration && isAbsent(zone)) {
    const nanos = intOf(a);
    if (id == Builtin.Milliseconds) setInt(out, (nanos / 1_000_000) % 1000);
    else if (id == Builtin.Seconds) setInt(out, nanos / NANOS);
    else if (id == Builtin.Minutes) setInt(out, nanos / NANOS / 60);
    else if (id == Builtin.Hours) setInt(out, nanos / NANOS / 3600);
    else return false;
    return true;
  }
  if (tagOf(a) != Tag.Timestamp || !(isAbsent(zone) || isString(zone))) return false;
  const offset = offsetOf(zone, intOf(a));
  if (offset == NO_OFFSET) return fail(out, Fault.TimeZone, zone);
  const part = partOfTimestamp(id, intOf(a) + offset, sizeOf(a));
  setInt(out, part);
  return part >= 0;
}
