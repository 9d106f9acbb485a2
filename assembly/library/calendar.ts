// The proleptic Gregorian calendar, in days since 1970-01-01.

export const NANOS: i64 = 1_000_000_000;
export const DAY: i64 = 86400;
/** 0001-01-01T00:00:00Z and 9999-12-31T23:59:59Z. */
export const FIRST_SECOND: i64 = -62135596800;
const LAST_SECOND: i64 = 253402300799;

export function isTimestampInRange(seconds: i64): bool {
  return seconds >= FIRST_SECOND && seconds <= LAST_SECOND;
}

export function floorDivide(value: i64, divisor: i64): i64 {
  return value / divisor - <i64>(value % divisor < 0);
}

/** Months count from 0 here. */
export function daysInMonth(year: i32, month: i32): i32 {
  if (month == 1) return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 29 : 28;
  return 31 - ((month % 7) & 1);
}

export function firstDayOfYear(year: i32): i32 {
  // Counted from the year -399, so that the divisions never see a negative number.
  const years = year + 399;
  return years * 365 + years / 4 - years / 100 + years / 400 - 865259;
}

export function yearOfDay(day: i32): i32 {
  let year = 1971 + <i32>floor(<f64>day / 365.2425);
  while (firstDayOfYear(year) > day) year--;
  return year;
}
