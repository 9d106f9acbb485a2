// BSON ObjectIds: four bytes of seconds, five random bytes, and a counter of three.
import type { Timestamp } from "../../../bindings/base/classes.js";
import type { Call, Functions } from "../../../bindings/code/declarations.js";
import { hosted } from "../data/rows.js";
import { wrong } from "../data/values.js";

export const OBJECT_ID_DIGITS = 24;
export const NEW_SERIES_COST = 200;

const hex = (number: number, digits: number): string => number.toString(16).padStart(digits, "0");
const hexOfBytes = (bytes: Uint8Array): string => bytes.reduce((text, byte) => text + hex(byte, 2), "");

/** Each evaluation has a series of its own, so that no id tells how many others have been made. */
export function newObjectId(call: Call, time: Timestamp): string {
  const series = call.once(newObjectId, () => {
    call.charge(NEW_SERIES_COST);
    const random = hexOfBytes(crypto.getRandomValues(new Uint8Array(8)));
    return { prefix: hex(Number(time.seconds) >>> 0, 8) + random.slice(0, 10), count: parseInt(random.slice(10), 16) };
  });
  return series.prefix + hex(series.count++ & 0xffffff, 6);
}

function isValid(id: unknown): id is string {
  return typeof id === "string" && /^[\da-f]{24}$/i.test(id);
}

function toText(id: unknown): string {
  if (id instanceof Uint8Array && 2 * id.length === OBJECT_ID_DIGITS) return hexOfBytes(id);
  return isValid(id) ? id.toLowerCase() : wrong("an ObjectId", "24 hex digits or 12 bytes", id);
}

export function objectIdFunctions(): Functions {
  return {
    "object_id_is_valid(dyn): bool": hosted(
      isValid,
      "Whether it is a string of 24 hex digits.",
      "object_id_is_valid('65f1c0de00a1b2c3d4e5f607') && !object_id_is_valid(null)",
      {},
    ),
    "object_id_to_string(dyn): string": hosted(
      toText,
      "An ObjectId, given as hex digits or as 12 bytes, as 24 hex digits in lower case.",
      "object_id_to_string('65F1C0DE00A1B2C3D4E5F607') == '65f1c0de00a1b2c3d4e5f607'",
      { cost: 30, estimate: () => ({ cost: 0, size: OBJECT_ID_DIGITS }) },
    ),
  };
}
