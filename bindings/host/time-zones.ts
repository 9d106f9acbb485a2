// Offsets of named time zones, from the host's Intl.
import { Cost } from "../../assembly/shared/costs.js";
import type { Call } from "../code/declarations.js";

const MAX_ZONES = 1000;
const ZONE_NAME = /^[A-Za-z][\w+\-/]{0,63}$/;
/** Intl also takes ICU's own ids, which mislead: `BST` is Bangladesh. Of three letters, IANA has only those named here. */
const NOT_IANA =
  /^(?:(?![CEMW]ET|[EHM]ST|GMT|PRC|RO[CK]|UCT|UTC)[A-Z]{3}|SystemV\/.*|US\/Pacific-New|Canada\/East-Saskatchewan|Etc\/Unknown)$/i;

/** By lower-case name, as Intl ignores case; `null` for a name that it refuses. */
const formats = new Map<string, Intl.DateTimeFormat | null>();

function formatFor(zone: string): Intl.DateTimeFormat | null {
  const key = zone.toLowerCase();
  let format = formats.get(key);
  if (format === undefined) {
    try {
      format = new Intl.DateTimeFormat("en-US", { timeZone: zone, timeZoneName: "longOffset", hour: "numeric" });
    } catch {
      format = null;
    }
    if (formats.size >= MAX_ZONES) formats.clear();
    formats.set(key, format);
  }
  return format;
}

/** Seconds east of UTC at an instant, or NaN for an unknown zone. */
export function zoneOffset(zone: string, seconds: number): number {
  const text = ZONE_NAME.test(zone) && !NOT_IANA.test(zone) ? formatFor(zone)?.format(seconds * 1000) : undefined;
  if (text === undefined) return NaN;
  const [, sign, hours = 0, minutes = 0, rest = 0] = /GMT([+\-−])(\d+):(\d+)(?::(\d+))?/.exec(text) ?? [];
  return (sign === "+" ? 1 : -1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(rest));
}

/** An evaluation pays to set up a zone once, whichever function names it first. */
export function chargeNewZone(call: Call, zone: string, charge: (cost: number) => void): void {
  call.once(`zone ${zone.slice(0, 80)}`, () => charge(Cost.NewTimeZone));
}
