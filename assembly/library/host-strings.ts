// The common functions of the strings extension, for text on the host. Each charges what its twin in `strings.ts` does.
// One that returns false has charged nothing, and leaves the call to that twin, which also words every error.
import * as host from "../core/host";
import { Cell, highOf, isAbsent, isString, setInt, sizeOf, takesInt, unitsOf, wholeOf } from "../core/cell";
import { newList } from "../core/containers";
import { charge, chargeUnits } from "../core/meter";
import { HOST_CANNOT, findOnHost, maySearchOnHost, meetOnHost, reserveHostText, setHostText } from "../core/strings";
import { Builtin } from "../shared/builtins";

/** Whether positions, which count code points, are also offsets in UTF-16 units. */
@inline function isWithinBmp(text: Cell): bool {
  return !host.hasSurrogates(highOf(text));
}

/** A position from 0 to the length, or -1. */
function positionIn(text: Cell, position: Cell, otherwise: i32): i32 {
  if (isAbsent(position)) return otherwise;
  return takesInt(position) && <u64>wholeOf(position) <= <u64>sizeOf(text) ? <i32>wholeOf(position) : -1;
}

function slice(out: Cell, text: Cell, from: i32, to: i32): bool {
  if (from < 0 || to < from || !isWithinBmp(text)) return false;
  host.sliceText(out, highOf(text), from, to);
  return true;
}

function indexOf(out: Cell, text: Cell, needle: Cell, position: Cell): bool {
  const from = positionIn(text, position, 0);
  const at = isString(needle) && from >= 0 && isWithinBmp(text) ? findOnHost(text, needle, from) : HOST_CANNOT;
  if (at != HOST_CANNOT) setInt(out, at);
  return at != HOST_CANNOT;
}

function changeCase(out: Cell, text: Cell, toUpper: bool): bool {
  const handle = host.changeCase(highOf(text), toUpper);
  if (handle == 0) return false;
  chargeUnits(sizeOf(text));
  setHostText(out, sizeOf(text), handle);
  return true;
}

/** How often a needle that is not empty occurs, or HOST_CANNOT. */
function countMatches(text: Cell, needle: Cell): i32 {
  if (!isString(needle) || sizeOf(needle) == 0 || !maySearchOnHost(text, needle) || !meetOnHost(text, needle)) {
    return HOST_CANNOT;
  }
  return host.countMatches(highOf(text), highOf(needle));
}

function split(out: Cell, text: Cell, separator: Cell): bool {
  const count = countMatches(text, separator);
  if (count == HOST_CANNOT) return false;
  chargeUnits(sizeOf(text));
  charge(count);
  host.splitText(newList(out, count + 1), highOf(text), highOf(separator));
  return true;
}

function replace(out: Cell, text: Cell, needle: Cell, replacement: Cell): bool {
  const count = isString(replacement) && meetOnHost(text, replacement) ? countMatches(text, needle) : HOST_CANNOT;
  const units = <i64>sizeOf(text) + <i64>count * (unitsOf(replacement) - unitsOf(needle));
  // Many pieces or a long result are better copied than made into a rope.
  if (count == HOST_CANNOT || count > 64 || units > 1 << 16 || !reserveHostText(units, 3 * count)) return false;
  chargeUnits(sizeOf(text));
  charge(count);
  chargeUnits(units);
  setHostText(out, <i32>units, host.replaceText(highOf(text), highOf(needle), highOf(replacement)));
  return true;
}

export function callOnHost(id: Builtin, out: Cell, text: Cell, b: Cell, c: Cell, d: Cell): bool {
  switch (id) {
    case Builtin.CharAt: {
      const at = positionIn(text, b, -1);
      return slice(out, text, at, min(at + 1, sizeOf(text)));
    }
    case Builtin.Substring:
      return slice(out, text, positionIn(text, b, -1), positionIn(text, c, sizeOf(text)));
    case Builtin.IndexOf:
      return indexOf(out, text, b, c);
    case Builtin.LowerAscii:
    case Builtin.UpperAscii:
      return changeCase(out, text, id == Builtin.UpperAscii);
    case Builtin.Split:
      return isAbsent(c) && split(out, text, b);
    case Builtin.Replace:
      return isAbsent(d) && replace(out, text, b, c);
    case Builtin.Trim:
      host.trimText(out, highOf(text));
      return true;
    default:
      return false;
  }
}
