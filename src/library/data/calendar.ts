// Instants as a calendar shows them, at an offset from UTC.
import { Timestamp } from "../../../bindings/base/classes.js";

/** `offset` is in seconds east of UTC. */
export interface Moment {
  readonly seconds: number;
  readonly nanos: number;
  readonly offset: number;
}

export const DAY = 86_400;
/** Reading or making one timestamp. */
export const MOMENT_COST = 30;

const ISO_DATE = /^(\d{4})-(\d\d)-(\d\d)(?:T(\d\d):(\d\d):(\d\d)(?:\.(\d+))?(Z|[+-]\d\d:\d\d)?)?$/i;
const OFFSET = /^([+-]?)([01]?\d|2[0-3]):([0-5]\d)$/;

export function padded(number: number, width = 2): string {
  return String(number).padStart(width, "0");
}

export function momentOf({ seconds, nanos }: Timestamp): Moment {
  return { seconds: Number(seconds), nanos, offset: 0 };
}

export function timestampOf({ seconds, nanos }: Moment): Timestamp {
  return new Timestamp(seconds, nanos);
}

/** A `Date` whose UTC fields are what a clock at the moment's offset shows. */
export function wallClock({ seconds, offset }: Moment): Date {
  return new Date((seconds + offset) * 1000);
}

/** The start of a day, in Unix seconds. The month is from 1, and may run into another year. */
export function startOfDay(year: number, month: number, day: number): number {
  // Date.UTC would take the years 0 to 99 for 1900 to 1999.
  return new Date(0).setUTCFullYear(year, month - 1, day) / 1000;
}

export function daysInMonth(year: number, month: number): number {
  return (startOfDay(year, month + 1, 1) - startOfDay(year, month, 1)) / DAY;
}

/** Midnight in UTC, if there is such a day. */
export function momentOfDate(year: number, month: number, day: number): Moment | undefined {
  const exists = month >= 1 && month <= 12 && day >= 1 && (day <= 28 || day <= daysInMonth(year, month));
  return exists ? { seconds: startOfDay(year, month, day), nanos: 0, offset: 0 } : undefined;
}

/** Seconds east of UTC in text such as "+05:30". */
export function parseOffset(text: string): number | undefined {
  const parts = OFFSET.exec(text);
  return parts ? (parts[1] === "-" ? -60 : 60) * (Number(parts[2]) * 60 + Number(parts[3])) : undefined;
}

/** RFC 3339. Unless it `needsZone`, the zone may be left out, and then the time too. */
export function parseIsoDate(text: string, needsZone: boolean): Moment | undefined {
  const parts = ISO_DATE.exec(text);
  if (!parts || (needsZone && !parts[8])) return undefined;
  const [, year, month, day, hour = 0, minute = 0, second = 0, fraction = "", zone = "Z"] = parts;
  const date = momentOfDate(+year, +month, +day);
  const offset = zone.length === 1 ? 0 : parseOffset(zone);
  if (!date || offset === undefined || +hour > 23 || +minute > 59 || +second > 59) return undefined;
  const seconds = date.seconds + +hour * 3600 + +minute * 60 + +second - offset;
  return { seconds, nanos: Number(fraction.slice(0, 9).padEnd(9, "0")), offset };
}

export function compareMoments(a: Moment, b: Moment): number {
  return a.seconds - b.seconds || a.nanos - b.nanos;
}
