// Offsets of named time zones, from the host's Intl.
import { Cost } from "../../assembly/shared/costs.js";
import { BoundedCache } from "../base/bounded-cache.js";
import type { Call } from "../code/declarations.js";

const MAX_ZONES = 1000;
const ZONE_NAME = /^[A-Za-z][\w+\-/]{0,63}$/;
/** Intl also takes ICU's own ids, which mislead: `BST` is Bangladesh. Of three letters, IANA has only those named here. */
const NOT_IANA =
  /^(?:(?![CEMW]ET|[EHM]ST|GMT|PRC|RO[CK]|UCT|UTC)[A-Z]{3}|SystemV\/.*|US\/Pacific-New|Canada\/East-Saskatchewan|Etc\/Unknown)$/i;

/** By lower-case name, as Intl ignores case; `null` for a name that it refuses. */
const formats = /* @__PURE__ */ new BoundedCache<Intl.DateTimeFormat | null>(MAX_ZONES);

function createFormat(timeZone: string): Intl.DateTimeFormat | null {
  try {
    return new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset", hour: "numeric" });
  } catch {
    return null;
  }
}

/** Seconds east of UTC at an instant, or NaN for an unknown zone. */
export function zoneOffset(zone: string, seconds: number): number {
  const text =
    ZONE_NAME.test(zone) && !NOT_IANA.test(zone)
      ? formats.get(zone.toLowerCase(), 1, createFormat)?.format(seconds * 1000)
      : undefined;
  if (text === undefined) return NaN;
  const [, sign, hours = 0, minutes = 0, rest = 0] = /GMT([+\-−])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? [];
  return (sign === "+" ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(rest));
}

/** An evaluation pays to set up a zone once, whichever function names it first. */
export function chargeNewZone(call: Call, zone: string, charge: (cost: number) => void): void {
  call.once(`zone ${zone.slice(0, 80)}`, () => charge(Cost.NewTimeZone));
}
