// Timestamps from common ways of writing a date, and to text by Go's layouts.
import type { Timestamp } from "../../../bindings/base/classes.js";
import { quote } from "../../../bindings/base/describe.js";
import type { Call, Functions } from "../../../bindings/code/declarations.js";
import {
  DAY,
  MOMENT_COST,
  type Moment,
  momentOfDate,
  padded,
  parseIsoDate,
  startOfDay,
  timestampOf,
} from "../data/calendar.js";
import { hosted } from "../data/rows.js";
import { replaceEach, replacingCost } from "../data/text.js";

// prettier-ignore
const MONTHS = [
  "January", "February", "March", "April", "May", "June",
  "July", "August", "September", "October", "November", "December",
];
const WEEKDAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];

/** The ways to write a part of the reference time, Mon Jan 2 15:04:05 MST 2006. */
const LAYOUT_PART =
  /January|Monday|(?:Jan|Mon)(?![a-z])|MST|PM|pm|2006|002|__2|_2(?!006)|15|0[1-6]|[1-5]|[-Z]07(?::00:00|0000|:?00)?|[.,](?:0+|9+)(?!\d)/g;

function parseDate(text: string): Moment | undefined {
  const numeric = /^(\d\d?)\/(\d\d?)\/(\d{4})$/.exec(text);
  if (numeric) return momentOfDate(+numeric[3], +numeric[1], +numeric[2]);
  const named = /^([A-Za-z]{3}) (\d\d?), (\d{4})$/.exec(text);
  if (!named) return parseIsoDate(text, false);
  const name = named[1].toLowerCase();
  return momentOfDate(+named[3], MONTHS.findIndex((month) => month.toLowerCase().startsWith(name)) + 1, +named[2]);
}

function parseTimestamp(this: Call, text: string): Timestamp {
  this.charge(text.length / 4);
  const moment = parseDate(text);
  if (moment) return timestampOf(moment);
  throw new SyntaxError(`${quote(text)} is not a date such as 2031-04-09T08:30:00Z, 04/09/2031 or Apr 9, 2031`);
}

function dayOfYear(date: Date): number {
  return Math.floor((date.getTime() / 1000 - startOfDay(date.getUTCFullYear(), 1, 1)) / DAY) + 1;
}

/** The parts that are numbers, without their padding. */
const NUMERIC_PARTS: Readonly<Record<string, (date: Date) => number>> = {
  1: (date) => date.getUTCMonth() + 1,
  2: (date) => date.getUTCDate(),
  3: (date) => date.getUTCHours() % 12 || 12,
  4: (date) => date.getUTCMinutes(),
  5: (date) => date.getUTCSeconds(),
  6: (date) => date.getUTCFullYear() % 100,
  15: (date) => date.getUTCHours(),
  2006: (date) => date.getUTCFullYear(),
};

function formatPart(part: string, date: Date, nanos: number): string {
  const [first] = part;
  if (first === "J") return MONTHS[date.getUTCMonth()].slice(0, part === "Jan" ? 3 : undefined);
  if (part === "MST") return "UTC";
  if (first === "M") return WEEKDAYS[date.getUTCDay()].slice(0, part === "Mon" ? 3 : undefined);
  if (first === "P" || first === "p") return date.getUTCHours() >= 12 ? part : first === "P" ? "AM" : "am";
  if (first === "Z") return "Z";
  if (first === "-") return `+00${part.slice(3)}`;
  if (first === "." || first === ",") {
    const fraction = first + padded(nanos, 9).slice(0, part.length - 1);
    return part[1] === "0" ? fraction : fraction.replace(/[.,]?0*$/, "");
  }
  const number = part.length === 3 ? dayOfYear(date) : NUMERIC_PARTS[first === "_" ? 2 : Number(part)](date);
  return String(number).padStart(part.length, first === "_" ? " " : "0");
}

function formatTimestamp(this: Call, timestamp: Timestamp, layout: string): string {
  const date = timestamp.toDate();
  return replaceEach(this, layout, LAYOUT_PART, (part) => formatPart(part, date, timestamp.nanos));
}

export function timeFunctions(): Functions {
  return {
    "parseTimestamp(string): timestamp": hosted(
      parseTimestamp,
      "From RFC 3339, or as 2031-04-09T08:30:00, 2031-04-09, 04/09/2031 (month first) or Apr 9, 2031. UTC where no zone is given.",
      "parseTimestamp('Apr 9, 2031') == timestamp('2031-04-09T00:00:00Z')",
      { cost: 2 * MOMENT_COST, estimate: (size) => ({ cost: size / 2 + 1 }) },
    ),
    "formatTimestamp(timestamp, string): string": hosted(
      formatTimestamp,
      "In UTC, by a Go layout: the way in which Mon Jan 2 15:04:05 MST 2006 would be written.",
      "formatTimestamp(timestamp('2031-04-09T08:30:00Z'), 'Jan 2, 2006 15:04') == 'Apr 9, 2031 08:30'",
      { cost: MOMENT_COST, estimate: (_, size) => ({ cost: replacingCost(size), size: 2 * size }) },
    ),
  };
}
