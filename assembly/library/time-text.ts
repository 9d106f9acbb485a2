// Reads timestamps, durations and zone offsets from text.
import { Cell, setInt } from "../core/cell";
import { isDigit } from "../core/text";
import { Layout, Tag } from "../shared/layout";
import { DAY, NANOS, daysInMonth, firstDayOfYear, isTimestampInRange } from "./calendar";

export const NO_OFFSET = i32.MIN_VALUE;

/** The number in exactly `count` digits, or -1. */
function digitsAt(at: usize, count: i32): i32 {
  let value = 0;
  for (let i = 0; i < count; i++) {
    if (!isDigit(load<u8>(at + i))) return -1;
    value = value * 10 + load<u8>(at + i) - 0x30;
  }
  return value;
}


@inline function isAt(at: usize, character: string): bool {
  return <i32>load<u8>(at) == character.charCodeAt(0);
}

/** Seconds east of UTC in `[+-]H:MM` or `[+-]HH:MM`, or NO_OFFSET. */
export function parseOffset(at: usize, end: usize): i32 {
  const sign = isAt(at, "-") ? -1 : 1;
  if (isAt(at, "-") || isAt(at, "+")) at++;
  const hourDigits = <i32>(end - at) - 3;
  if (hourDigits < 1 || hourDigits > 2 || !isAt(end - 3, ":")) return NO_OFFSET;
  const hours = digitsAt(at, hourDigits);
  const minutes = digitsAt(end - 2, 2);
  return <u32>hours > 23 || <u32>minutes > 59 ? NO_OFFSET : sign * (hours * 3600 + minutes * 60);
}

/** RFC 3339. Returns false for other text, and outside the years 1 to 9999. */
export function parseTimestamp(out: Cell, at: usize, size: i32): bool {
  const end = at + size;
  if (size < 20 || !isAt(at + 4, "-") || !isAt(at + 7, "-") || !isAt(at + 10, "T")) return false;
  if (!isAt(at + 13, ":") || !isAt(at + 16, ":")) return false;
  const year = digitsAt(at, 4);
  const month = digitsAt(at + 5, 2) - 1;
  const date = digitsAt(at + 8, 2) - 1;
  const hour = digitsAt(at + 11, 2);
  const minute = digitsAt(at + 14, 2);
  const second = digitsAt(at + 17, 2);
  if (year < 0 || <u32>month > 11 || date < 0 || date >= daysInMonth(year, month)) return false;
  if (<u32>hour > 23 || <u32>minute > 59 || <u32>second > 59) return false;

  let nanos = 0;
  at += 19;
  if (isAt(at, ".")) {
    const first = ++at;
    for (let scale = 100_000_000; at < end && isDigit(load<u8>(at)); at++, scale /= 10)
      nanos += digitsAt(at, 1) * scale;
    if (at == first) return false;
  }
  let offset = 0;
  if (end - at == 6 && !isDigit(load<u8>(at))) offset = parseOffset(at, end);
  else if (end - at != 1 || !isAt(at, "Z")) return false;
  if (offset == NO_OFFSET) return false;

  let day = firstDayOfYear(year) + date;
  for (let earlier = 0; earlier < month; earlier++) day += daysInMonth(year, earlier);
  const seconds = <i64>day * DAY + hour * 3600 + minute * 60 + second - offset;
  if (!isTimestampInRange(seconds)) return false;
  setInt(out, seconds, Tag.Timestamp);
  store<i32>(out, nanos, Layout.Size);
  return true;
}

/** Nanoseconds in a unit, or 0. */
function unitOf(at: usize, size: usize): u64 {
  if (size == 1) return isAt(at, "s") ? NANOS : isAt(at, "m") ? 60 * NANOS : isAt(at, "h") ? 3600 * NANOS : 0;
  if (size == 0 || !isAt(at + size - 1, "s")) return 0;
  if (size == 2) return isAt(at, "m") ? 1_000_000 : isAt(at, "u") ? 1000 : isAt(at, "n") ? 1 : 0;
  // The micro sign, and the Greek letter that looks like it.
  return size == 3 && (load<u16>(at) == 0xb5c2 || load<u16>(at) == 0xbcce) ? 1000 : 0;
}

/** A signed run of decimal numbers with units, such as `-1h30.5m`. Returns false beyond 64 bits of nanoseconds. */
export function parseDuration(out: Cell, at: usize, size: i32): bool {
  const end = at + size;
  const isNegative = size > 0 && isAt(at, "-");
  if (isNegative || (size > 0 && isAt(at, "+"))) at++;
  if (at == end) return false;
  if (end - at == 1 && isAt(at, "0")) at++;

  const most = <u64>i64.MAX_VALUE + <u64>isNegative;
  let total: u64 = 0;
  while (at < end) {
    const start = at;
    let whole: u64 = 0;
    for (; at < end && isDigit(load<u8>(at)); at++) {
      if (whole > most / 10) return false;
      whole = whole * 10 + digitsAt(at, 1);
    }
    const hasWhole = at > start;
    if (at < end && isAt(at, ".")) at++;
    const fraction = at;
    while (at < end && isDigit(load<u8>(at))) at++;
    const fractionEnd = at;
    while (at < end && !isDigit(load<u8>(at)) && !isAt(at, ".")) at++;
    const unit = unitOf(fractionEnd, at - fractionEnd);
    if (unit == 0 || (!hasWhole && fractionEnd == fraction) || whole > most / unit) return false;

    // From the last digit back, so that the fraction is exact however long it is.
    let part: u64 = 0;
    for (let digit = fractionEnd; digit > fraction; digit--) part = (part + unit * digitsAt(digit - 1, 1)) / 10;
    part += whole * unit;
    if (part > most - total) return false;
    total += part;
  }
  setInt(out, isNegative ? -total : total, Tag.Duration);
  return true;
}
