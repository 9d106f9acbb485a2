/**
 * Strings, wherever they are. One has bytes in the VM (from JSON, or computed here), a handle on the host, or both (a
 * literal). An operation runs where its operands are, and charges by UTF-16 units, which both sides know.
 */
import * as host from "./host";
import { Cost } from "../shared/costs";
import { Layout, State, Tag } from "../shared/layout";
import { allocate, heapTop, reserve } from "./arena";
import {
  Cell,
  hasBytes,
  hasHandle,
  highOf,
  isCounted,
  isString,
  lowOf,
  setCell,
  sizeOf,
  stringHeader,
  unitsOf,
} from "./cell";
import { chargeComparison, chargeUnits } from "./meter";
import { BLOCK, compareEncoded, countCodePoints, find, sameBytes, sameEncoded, setText } from "./text";

/** What the host answers for a needle that begins or ends with half of a surrogate pair. The VM then searches bytes. */
export const HOST_CANNOT = -2;

/** A string of up to this many units is encoded for a single use without taking any of the arena. */
const MAX_VIEW = 512;
/** The call to the host for a view takes as long as encoding this many units. */
const VIEW_WORK = 8;
const VIEW: Cell = memory.data(16, 16);
const VIEW_BYTES = memory.data(3 * MAX_VIEW + 2 * BLOCK, 16);

/** The VM hands over a string of up to this many bytes, so that an operation can stay on the host. */
const MAX_HANDED_OVER = 32;
/** V8 cannot make a string that is much longer than this. */
const MAX_HOST_UNITS: u64 = 1 << 27;
const MAX_SEARCHED = 1 << 17;
/** What V8 takes for a rope or a slice. */
const STRING_OBJECT = 32;

/** With this much memory left, neither a short string nor the next batch of handles passes the limit. */
const SAFE_ROOM: u32 = 1 << 16;

/** Gives a string its bytes, in place. */
@inline
export function ensureBytes(text: Cell): Cell {
  if (!hasBytes(text)) host.encodeText(text, sizeOf(text) >= MAX_VIEW);
  return text;
}

/** The string with its bytes, which may last only until the next call. */
export function viewBytes(text: Cell): Cell {
  if (hasBytes(text) || sizeOf(text) > MAX_VIEW) return ensureBytes(text);
  const size = host.encodeShortText(highOf(text), VIEW_BYTES);
  setCell(VIEW, stringHeader(size - sizeOf(text)), size, VIEW_BYTES, highOf(text));
  return VIEW;
}

/** Takes from the evaluation's allowance for work on text that is not charged. Returns false if too little is left. */
@inline
function isAllowed(work: f64): bool {
  const left = load<f64>(State.TextAllowance) - work;
  if (left >= 0) store<f64>(State.TextAllowance, left);
  return left >= 0;
}

/** As `ensureBytes`, where the price does not cover encoding. Past the allowance each text is encoded once. */
export function keepBytes(text: Cell): void {
  if (!hasBytes(text)) host.encodeText(text, sizeOf(text) >= MAX_VIEW || !isAllowed(sizeOf(text) + VIEW_WORK));
}

/** As `viewBytes`, where the price does not cover encoding. */
export function comparedBytes(text: Cell): Cell {
  if (hasBytes(text)) return text;
  if (sizeOf(text) <= MAX_VIEW && isAllowed(sizeOf(text) + VIEW_WORK)) return viewBytes(text);
  host.encodeText(text, true);
  return text;
}

function canHaveHandle(text: Cell, limit: i32 = MAX_HANDED_OVER): bool {
  if (hasHandle(text) || sizeOf(text) > limit) return hasHandle(text);
  // Even finding the bytes of a far longer string takes a comparison with it, which nobody has paid for.
  if (hostHasRoom() || (limit - MAX_VIEW) >> 2 > sizeOf(text)) store<i32>(text, host.decodeText(text), Layout.High);
  return hasHandle(text);
}

/** Whether an operation on two strings is the host's. If so, both now have handles. */
@inline
export function meetOnHost(a: Cell, b: Cell): bool {
  return !(hasBytes(a) && hasBytes(b)) && canHaveHandle(a) && canHaveHandle(b);
}

/** As `meetOnHost`, for an operation that is charged by its shorter operand, which is therefore the one to move. */
@inline
function meetAtLonger(a: Cell, b: Cell): bool {
  if (hasBytes(a) && hasBytes(b)) return false;
  const limit = max(sizeOf(hasBytes(a) ? b : a), MAX_HANDED_OVER);
  return canHaveHandle(a, limit) && canHaveHandle(b, limit);
}

/** A short string takes more memory on the host than here, so the host makes none once it has an eighth of the limit. */
@inline
export function hostHasRoom(): bool {
  const end = load<u32>(State.ArenaEnd);
  return end - load<u32>(State.MemoryEnd) <= (end - load<u32>(State.ArenaStart)) >> 3;
}

/** Counts a string that the host is about to make against the memory limit. Returns false if it cannot make it. */
@inline
export function reserveHostText(units: u64, parts: u64 = 1): bool {
  if (units > MAX_HOST_UNITS || !hostHasRoom()) return false;
  reserve(units + parts * STRING_OBJECT);
  return true;
}


@inline export function setHostText(out: Cell, units: i32, handle: i32): void {
  setCell(out, Tag.String, units, 0, handle);
}

/** The host's search is quadratic at worst, so the product of the lengths comes out of the allowance. */
@inline
export function maySearchOnHost(text: Cell, needle: Cell): bool {
  if (unitsOf(text) > MAX_SEARCHED || unitsOf(needle) > Cost.FreeNeedleUnits) return false;
  return isAllowed(<f64>unitsOf(text) * unitsOf(needle));
}

/** For strings that are not both in the VM. */
function sameHostText(a: Cell, b: Cell): bool {
  if (unitsOf(a) != unitsOf(b) && isCounted(a) && isCounted(b)) return false;
  if (hasHandle(a) && hasHandle(b)) return highOf(a) == highOf(b) || host.textEquals(highOf(a), highOf(b));
  return sameEncoded(comparedBytes(a), comparedBytes(b));
}

/** These four also take bytes and types, which are always in the VM. */
@inline
export function sameText(a: Cell, b: Cell): bool {
  return hasBytes(a) && hasBytes(b) ? sameEncoded(a, b) : sameHostText(a, b);
}

/** In the order of code points. */
export function compareText(a: Cell, b: Cell): i32 {
  chargeComparison(min(unitsOf(a), unitsOf(b)));
  if (meetAtLonger(a, b)) return host.compareText(highOf(a), highOf(b));
  return compareEncoded(comparedBytes(a), comparedBytes(b));
}

export function concatText(out: Cell, a: Cell, b: Cell): void {
  const units = <u64>unitsOf(a) + unitsOf(b);
  chargeUnits(units);
  if (meetOnHost(a, b) && reserveHostText(units)) {
    return setHostText(out, <i32>units, host.concatText(highOf(a), highOf(b)));
  }
  a = viewBytes(a);
  b = a == VIEW ? ensureBytes(b) : viewBytes(b);
  const size = <u64>sizeOf(a) + sizeOf(b);
  const start = allocate(size);
  memory.copy(start, lowOf(a), sizeOf(a));
  memory.copy(start + sizeOf(a), lowOf(b), sizeOf(b));
  if (isString(a)) setText(out, start, <i32>size);
  else setCell(out, Tag.Bytes, <i32>size, start);
}

/** As `concatText`, for two strings with handles. Returns false if the result is long or may not fit. The caller charges. */
@inline
export function concatShort(out: Cell, a: Cell, b: Cell): bool {
  const units = <u32>unitsOf(a) + <u32>unitsOf(b);
  if (units > <u32>MAX_VIEW || load<u32>(State.MemoryEnd) - <u32>heapTop() < SAFE_ROOM) return false;
  if (!reserveHostText(units)) return false;
  setHostText(out, units, host.concatText(highOf(a), highOf(b)));
  return true;
}

export function hasAffix(text: Cell, affix: Cell, atEnd: bool): bool {
  if (unitsOf(affix) > unitsOf(text) && isCounted(affix)) return false;
  chargeComparison(unitsOf(affix));
  if (meetAtLonger(text, affix)) return host.hasAffix(highOf(text), highOf(affix), atEnd);
  // One of the two has its bytes already, so there is one view at most.
  affix = comparedBytes(affix);
  text = comparedBytes(text);
  const offset = sizeOf(text) - sizeOf(affix);
  return offset >= 0 && sameBytes(lowOf(text) + offset * <i32>atEnd, lowOf(affix), sizeOf(affix));
}

/** The offset in units of `needle` at or after `from`, or -1; or HOST_CANNOT. The caller charges for the text. */
export function findOnHost(text: Cell, needle: Cell, from: i32): i32 {
  if (hasBytes(text) || !maySearchOnHost(text, needle) || !canHaveHandle(needle)) return HOST_CANNOT;
  return host.findText(highOf(text), highOf(needle), from);
}

export function contains(text: Cell, needle: Cell): bool {
  chargeUnits(unitsOf(text));
  if (unitsOf(needle) > unitsOf(text) && isCounted(needle)) return false;
  const at = findOnHost(text, needle, 0);
  if (at != HOST_CANNOT) return at >= 0;
  needle = hasBytes(text) ? viewBytes(needle) : ensureBytes(needle);
  return find(viewBytes(text), needle, 0) >= 0;
}

/** In code points. The caller charges. */
export function lengthOf(text: Cell): i32 {
  if (!hasBytes(text)) return host.countCodePoints(highOf(text));
  return unitsOf(text) == sizeOf(text) ? sizeOf(text) : countCodePoints(lowOf(text), sizeOf(text));
}
