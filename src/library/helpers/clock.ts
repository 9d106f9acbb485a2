// The functions that tell the time. None is pure.
import { Timestamp } from "../../../bindings/base/classes.js";
import { describe } from "../../../bindings/base/describe.js";
import { builtinClass } from "../../../bindings/base/objects.js";
import type { Call, Functions } from "../../../bindings/code/declarations.js";
import { MOMENT_COST } from "../data/calendar.js";
import { hosted } from "../data/rows.js";
import { NEW_SERIES_COST, OBJECT_ID_DIGITS, newObjectId } from "./object-ids.js";

/** Gives the present time. A number is milliseconds since 1970, as from `Date.now`. */
export type Clock = () => Date | Timestamp | number;

function readClock(clock: Clock): Timestamp {
  const time = clock();
  if (time instanceof Timestamp) return time;
  if (typeof time === "number" || builtinClass(time) === "Date") return Timestamp.fromDate(new Date(time));
  throw new TypeError(`the clock gave ${describe(time)}, not a Date, a Timestamp or a number`);
}

export function clockFunctions(clock: Clock): Functions {
  function now(this: Call): Timestamp {
    return this.once(now, () => {
      this.charge(MOMENT_COST);
      return readClock(clock);
    });
  }
  function objectId(this: Call): string {
    return newObjectId(this, now.call(this));
  }
  return {
    "now(): timestamp": hosted(
      now,
      "The present time, the same throughout one evaluation.",
      "now() == now() && now() > timestamp('2020-01-01T00:00:00Z')",
      { pure: false, estimate: () => ({ cost: MOMENT_COST }) },
    ),
    "object_id(): string": hosted(
      objectId,
      "A new BSON ObjectId, as 24 hex digits. The first eight are the seconds of `now()`.",
      "object_id_is_valid(object_id()) && object_id() != object_id()",
      { pure: false, cost: 20, estimate: () => ({ cost: MOMENT_COST + NEW_SERIES_COST, size: OBJECT_ID_DIGITS }) },
    ),
  };
}
