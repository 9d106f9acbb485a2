// Formatting, moving and comparing times, each of which is a timestamp or RFC 3339 text.
import { Cost } from "../../../assembly/shared/costs.js";
import { Timestamp } from "../../../bindings/base/classes.js";
import { quote } from "../../../bindings/base/describe.js";
import type { Call, Functions } from "../../../bindings/code/declarations.js";
import { chargeNewZone, zoneOffset } from "../../../bindings/internal.js";
import {
  DAY,
  MOMENT_COST,
  type Moment,
  compareMoments,
  daysInMonth,
  momentOf,
  padded,
  parseIsoDate,
  parseOffset,
  startOfDay,
  timestampOf,
  wallClock,
} from "../data/calendar.js";
import { type Estimate, hosted, hostedOverloads } from "../data/rows.js";
import { replaceEach, replacingCost } from "../data/text.js";
import { asNumber, asWhole, wrong } from "../data/values.js";

const PATTERN_PART = /YYYY|MM|DD|HH|mm|ss|SSS/g;
const PATTERN_PARTS: Readonly<Record<string, (clock: Date, nanos: number) => number>> = {
  YYYY: (clock) => clock.getUTCFullYear(),
  MM: (clock) => clock.getUTCMonth() + 1,
  DD: (clock) => clock.getUTCDate(),
  HH: (clock) => clock.getUTCHours(),
  mm: (clock) => clock.getUTCMinutes(),
  ss: (clock) => clock.getUTCSeconds(),
  SSS: (_, nanos) => Math.floor(nanos / 1e6),
};

type Unit = { readonly months: number } | { readonly seconds: number };

const UNITS: Readonly<Record<string, Unit>> = {
  years: { months: 12 },
  months: { months: 1 },
  days: { seconds: DAY },
  hours: { seconds: 3600 },
  minutes: { seconds: 60 },
  seconds: { seconds: 1 },
};

const OUT_OF_RANGE = "the time is not in the years 1 to 9999";
/** The Unix seconds at which the year 1 begins, and the year 10000. */
const FIRST_SECOND = -62_135_596_800;
const END_SECOND = 253_402_300_800;

function checkRange(seconds: number): void {
  if (!(seconds >= FIRST_SECOND && seconds < END_SECOND)) throw new RangeError(OUT_OF_RANGE);
}

function asMoment(call: Call, value: unknown): Moment {
  if (value instanceof Timestamp) return momentOf(value);
  if (typeof value === "string") call.charge(MOMENT_COST + value.length / 4);
  const moment = typeof value === "string" ? parseIsoDate(value, true) : undefined;
  if (!moment) return wrong("a time", "a timestamp or RFC 3339 text", value);
  checkRange(moment.seconds);
  return moment;
}

function unitOf(name: string): Unit {
  if (Object.hasOwn(UNITS, name)) return UNITS[name];
  throw new RangeError(`unknown unit ${quote(name)}; the units are ${Object.keys(UNITS).join(", ")}`);
}

function inZone(call: Call, moment: Moment, zone: string): Moment {
  let offset = zone === "UTC" ? 0 : parseOffset(zone);
  if (offset === undefined) {
    chargeNewZone(call, zone, (cost) => call.charge(cost));
    call.charge(Cost.TimeZone);
    offset = zoneOffset(zone, moment.seconds);
  }
  if (Number.isNaN(offset)) throw new RangeError(`unknown time zone ${quote(zone)}`);
  return { ...moment, offset };
}

function formatDatetime(this: Call, time: unknown, pattern: string, zone?: string): string {
  const moment = asMoment(this, time);
  const clock = wallClock(zone === undefined ? moment : inZone(this, moment, zone));
  return replaceEach(this, pattern, PATTERN_PART, (part) =>
    padded(PATTERN_PARTS[part](clock, moment.nanos), part.length),
  );
}

function zonedDatetime(this: Call, time: unknown, zone: string): string {
  const { seconds, nanos, offset } = inZone(this, asMoment(this, time), zone);
  // RFC 3339 has no seconds in an offset, though local mean time had.
  const minutes = Math.trunc(offset / 60);
  checkRange(seconds + 60 * minutes);
  const local = String(new Timestamp(seconds + 60 * minutes, nanos));
  if (minutes === 0) return local;
  const size = Math.abs(minutes);
  return `${local.slice(0, -1)}${minutes < 0 ? "-" : "+"}${padded(Math.floor(size / 60))}:${padded(size % 60)}`;
}

/** On the calendar of the moment's own offset. A day that the month lacks becomes its last. */
function addMonths(moment: Moment, months: number): Moment {
  const clock = wallClock(moment);
  const [year, month, day] = [clock.getUTCFullYear(), clock.getUTCMonth() + 1, clock.getUTCDate()];
  const start = startOfDay(year, month + months, Math.min(day, daysInMonth(year, month + months)));
  return { ...moment, seconds: moment.seconds + start - startOfDay(year, month, day) };
}

function addSeconds(moment: Moment, seconds: number): Moment {
  const whole = Math.floor(seconds);
  return { ...moment, seconds: moment.seconds + whole, nanos: moment.nanos + Math.round((seconds - whole) * 1e9) };
}

function addDatetime(this: Call, time: unknown, amount: unknown, unitName: string): Timestamp {
  const moment = asMoment(this, time);
  const unit = unitOf(unitName);
  const moved =
    "months" in unit
      ? addMonths(moment, asWhole(amount, `a number of ${unitName}`) * unit.months)
      : addSeconds(moment, asNumber(amount, "the amount") * unit.seconds);
  checkRange(moved.seconds);
  return timestampOf(moved);
}

/** How many times a unit can be added to one moment without passing a later one. */
function unitsBetween(from: Moment, to: Moment, unit: Unit): number {
  if ("seconds" in unit) return Math.floor((to.seconds - from.seconds - Number(to.nanos < from.nanos)) / unit.seconds);
  const [first, last] = [wallClock(from), wallClock({ ...to, offset: from.offset })];
  const months = 12 * (last.getUTCFullYear() - first.getUTCFullYear()) + last.getUTCMonth() - first.getUTCMonth();
  return Math.floor((months - Number(compareMoments(addMonths(from, months), to) > 0)) / unit.months);
}

function diffDatetime(this: Call, first: unknown, second: unknown, unitName: string): bigint {
  const [a, b, unit] = [asMoment(this, first), asMoment(this, second), unitOf(unitName)];
  return BigInt(compareMoments(a, b) >= 0 ? unitsBetween(b, a, unit) : -unitsBetween(a, b, unit));
}

function isBefore(this: Call, a: unknown, b: unknown): boolean {
  return compareMoments(asMoment(this, a), asMoment(this, b)) < 0;
}

function isAfter(this: Call, a: unknown, b: unknown): boolean {
  return compareMoments(asMoment(this, a), asMoment(this, b)) > 0;
}

function isBetween(this: Call, ...times: unknown[]): boolean {
  const [moment, from, to] = times.map((time) => asMoment(this, time));
  return compareMoments(from, moment) <= 0 && compareMoments(moment, to) <= 0;
}

export function timeFunctions(): Functions {
  const parsing: Estimate = (...sizes) => ({ cost: sizes.reduce((sum, size) => sum + MOMENT_COST + 1 + size / 2, 0) });
  const inAnyZone = (size: number): number => parsing(size).cost + Cost.NewTimeZone + Cost.TimeZone;
  const comparing = { cost: 10, estimate: parsing };
  return {
    ...hostedOverloads(
      "format_datetime",
      ["(dyn, string): string", "(dyn, string, string): string"],
      hosted(
        formatDatetime,
        "A time by a pattern of YYYY, MM, DD, HH, mm, ss and SSS. It is shown in the zone; else at the offset of its text; else in UTC.",
        "format_datetime('2031-04-09T08:30:00Z', 'DD.MM.YYYY HH:mm', 'Asia/Tokyo') == '09.04.2031 17:30'",
        {
          cost: MOMENT_COST,
          estimate: (time, size) => ({ cost: inAnyZone(time) + replacingCost(size), size: 2 * size }),
        },
      ),
    ),
    "add_datetime(dyn, dyn, string): timestamp": hosted(
      addDatetime,
      "A time moved by so many years, months, days, hours, minutes or seconds. A day that the month lacks becomes its last.",
      "add_datetime('2031-01-31T00:00:00Z', 1, 'months') == timestamp('2031-02-28T00:00:00Z')",
      { cost: 2 * MOMENT_COST, estimate: parsing },
    ),
    "diff_datetime(dyn, dyn, string): int": hosted(
      diffDatetime,
      "The first time less the second, in whole years, months, days, hours, minutes or seconds, toward zero.",
      "diff_datetime('2031-01-01T00:00:00Z', '2031-01-03T12:00:00Z', 'days') == -2",
      { cost: 2 * MOMENT_COST, estimate: parsing },
    ),
    "zoned_datetime(dyn, string): string": hosted(
      zonedDatetime,
      "A time as RFC 3339 text with the offset of a zone, which `format_datetime` honours.",
      "zoned_datetime('2031-07-01T12:00:00Z', 'Europe/Paris') == '2031-07-01T14:00:00+02:00'",
      { cost: 3 * MOMENT_COST, estimate: (time) => ({ cost: inAnyZone(time), size: 35 }) },
    ),
    "is_before(dyn, dyn): bool": hosted(
      isBefore,
      "Whether the first time is before the second.",
      "is_before('2031-01-01T00:30:00+01:00', timestamp('2031-01-01T00:00:00Z'))",
      comparing,
    ),
    "is_after(dyn, dyn): bool": hosted(
      isAfter,
      "Whether the first time is after the second.",
      "is_after('2031-01-02T00:00:00Z', '2031-01-01T00:00:00Z')",
      comparing,
    ),
    "is_between(dyn, dyn, dyn): bool": hosted(
      isBetween,
      "Whether the first time lies from the second to the third, both included.",
      "is_between(timestamp(60), timestamp(0), timestamp(60))",
      comparing,
    ),
  };
}
