// What an evaluation error suggests, where the values that failed tell the likely mistake.
import { Fault } from "../../assembly/shared/faults.js";
import { Layout, Tag } from "../../assembly/shared/layout.js";
import { NULL_FALLBACK_HINT, formHint } from "../base/hints.js";
import { tagOf } from "../machine/cells.js";
import { current } from "../machine/evaluation.js";

/** `has` and `.?` find a key whose value is null, so they are no remedy unless the Env says that it is absent. */
function nullRemedy(): string {
  return current.image.settings.types.nullsAreAbsent
    ? "; test for it first with has() or != null, or select with .?"
    : '; test for it first with != null, since has() and .? pass a null unless the Env has nulls: "absent"';
}

/** The end of a sentence, or nothing. `name` is the function that failed, and `summary` what is said of it so far. */
export function remedyFor(fault: Fault, details: number, name: string, summary: string): string {
  switch (fault) {
    case Fault.Conversion:
      return tagOf(details) === Tag.String ? formHint(name) : "";
    case Fault.TimeZone:
      return '; write an IANA name such as "Europe/London", "UTC", or an offset such as "+01:00"';
    case Fault.NotOptional:
      return tagOf(details) === Tag.Null ? NULL_FALLBACK_HINT : "";
    case Fault.NoOverload:
      for (let cell = details; tagOf(cell) !== Tag.Absent; cell += Layout.Cell)
        if (tagOf(cell) === Tag.Null) return nullRemedy();
      return "";
    case Fault.NoFields:
    case Fault.NotBool:
    case Fault.NotIterable:
      if (tagOf(details) === Tag.Null) return nullRemedy();
      return /"(?:length|size)" from (?:list|string|bytes)$/.test(summary) ? "; CEL writes size(x)" : "";
    default:
      return "";
  }
}
