// int(), string() and the other conversions, dyn() and type().
import {
  Cell,
  asDouble,
  copy,
  doubleOf,
  fitsInt,
  fitsUint,
  idOf,
  intOf,
  isAbsent,
  isFloating,
  isInstance,
  isNumeric,
  isString,
  isTrue,
  isWhole,
  lowOf,
  setBool,
  setCell,
  setDouble,
  setHeader,
  setInt,
  sizeOf,
  tagOf,
  takesInt,
  uintOf,
  wholeOf,
} from "../core/cell";
import { fail } from "../core/errors";
import { formatScalar, instanceText, namedType, parseDouble } from "../core/host";
import { parseInteger } from "../core/integer-text";
import { charge, chargeUnits } from "../core/meter";
import { ensureBytes, viewBytes } from "../core/strings";
import { equalsAscii, isDigit, isValidUtf8, setText } from "../core/text";
import { Writer } from "../core/writer";
import { Builtin } from "../shared/builtins";
import { Cost } from "../shared/costs";
import { Fault } from "../shared/faults";
import { Tag } from "../shared/layout";
import { setTimestamp } from "./time";
import { parseDuration, parseTimestamp } from "./time-text";

const MAX_SAFE: f64 = 9007199254740991;

function toInteger(out: Cell, a: Cell, tag: Tag): bool {
  const from = tagOf(a);
  if (from == Tag.String) {
    const fault = parseInteger(out, lowOf(a), lowOf(a) + sizeOf(a), tag);
    return fault < 0 || fail(out, fault, a);
  }
  if (isFloating(from)) {
    const value = doubleOf(a);
    // The conformance suite refuses the least int as a double, since its neighbours round to it too.
    if (tag == Tag.Int ? !fitsInt(abs(value)) : !fitsUint(value)) return fail(out, Fault.ConversionRange, a);
  } else if (isNumeric(from)) {
    if (from != tag && intOf(a) < 0) return fail(out, Fault.ConversionRange, a);
  } else if (tag != Tag.Int || (from != Tag.Timestamp && from != Tag.Duration)) return false;
  setInt(out, wholeOf(a), tag);
  return true;
}

/** Writes a bool, a number, a timestamp or a duration. `out` is scratch space. */
export function writeScalar(writer: Writer, out: Cell, value: Cell, verb: i32): bool {
  const tag = tagOf(value);
  if (tag == Tag.Bool) writer.ascii(isTrue(value) ? "true" : "false");
  else if (tag == Tag.Int) writer.signedDigits(intOf(value));
  else if (tag == Tag.Uint) writer.digits(uintOf(value));
  else if (isFloating(tag) && isWhole(doubleOf(value)) && abs(doubleOf(value)) <= MAX_SAFE) {
    if (intOf(value) < 0) writer.byte(0x2d);
    writer.digits(<u64>abs(doubleOf(value)));
  } else if (isFloating(tag) || tag == Tag.Timestamp || tag == Tag.Duration) {
    charge(Cost.Formatting);
    formatScalar(out, value, verb, 0);
    writer.text(out);
  } else return false;
  return true;
}

function toString(out: Cell, a: Cell): bool {
  if (isInstance(a)) return instanceText(out, a);
  if (tagOf(a) == Tag.Bytes) {
    chargeUnits(sizeOf(a));
    if (!isValidUtf8(a)) return fail(out, Fault.Conversion, a);
    setText(out, lowOf(a), sizeOf(a));
    return true;
  }
  const writer = Writer.create();
  if (!writeScalar(writer, out, a, 0)) return false;
  writer.finish(out);
  return true;
}

function toBool(out: Cell, a: Cell): bool {
  const yes =
    equalsAscii(a, "true") ||
    equalsAscii(a, "True") ||
    equalsAscii(a, "TRUE") ||
    equalsAscii(a, "t") ||
    equalsAscii(a, "T") ||
    equalsAscii(a, "1");
  const no =
    equalsAscii(a, "false") ||
    equalsAscii(a, "False") ||
    equalsAscii(a, "FALSE") ||
    equalsAscii(a, "f") ||
    equalsAscii(a, "F") ||
    equalsAscii(a, "0");
  setBool(out, yes);
  return yes || no || fail(out, Fault.Conversion, a);
}

function typeName(tag: Tag): string {
  switch (tag) {
    case Tag.Null:
      return "null_type";
    case Tag.Bool:
      return "bool";
    case Tag.Int:
      return "int";
    case Tag.Uint:
      return "uint";
    case Tag.Double:
    case Tag.Adaptive:
      return "double";
    case Tag.String:
      return "string";
    case Tag.Bytes:
      return "bytes";
    case Tag.List:
      return "list";
    case Tag.Map:
      return "map";
    case Tag.Timestamp:
      return "google.protobuf.Timestamp";
    case Tag.Duration:
      return "google.protobuf.Duration";
    case Tag.Optional:
      return "optional_type";
    default:
      return "type";
  }
}

function typeOf(out: Cell, a: Cell): bool {
  charge(Cost.Lookup);
  if ((tagOf(a) == Tag.Object || (tagOf(a) == Tag.Map && idOf(a) != 0)) && namedType(out, a)) return true;
  const writer = Writer.create();
  writer.ascii(typeName(tagOf(a)));
  writer.finish(out);
  setHeader(out, Tag.Type);
  return true;
}

/** The tag that a conversion leaves as it is. */
function identityOf(id: Builtin): i32 {
  switch (id) {
    case Builtin.ToString:
      return Tag.String;
    case Builtin.ToBytes:
      return Tag.Bytes;
    case Builtin.ToBool:
      return Tag.Bool;
    case Builtin.ToTimestamp:
      return Tag.Timestamp;
    case Builtin.ToDuration:
      return Tag.Duration;
    default:
      return -1;
  }
}

export function callConversion(id: Builtin, out: Cell, a: Cell): bool {
  if (isAbsent(a)) return false;
  if (id == Builtin.TypeOf) return typeOf(out, a);
  if (id == Builtin.AdaptDouble || id == Builtin.AdaptNumber) {
    if (id == Builtin.AdaptNumber ? isNumeric(tagOf(a)) : isFloating(tagOf(a)))
      setDouble(out, asDouble(a), Tag.Adaptive);
    else copy(out, a);
    return true;
  }
  if (id == Builtin.ToDyn || tagOf(a) == identityOf(id)) {
    copy(out, a);
    return true;
  }
  if (isString(a)) {
    a = id == Builtin.ToBytes ? ensureBytes(a) : viewBytes(a);
    chargeUnits(sizeOf(a));
  }
  switch (id) {
    case Builtin.ToInt:
      return toInteger(out, a, Tag.Int);
    case Builtin.ToUint:
      return toInteger(out, a, Tag.Uint);
    case Builtin.ToDouble:
      if (isNumeric(tagOf(a))) setDouble(out, asDouble(a));
      else if (!isString(a)) return false;
      else {
        charge(Cost.Formatting);
        parseDouble(out, lowOf(a), sizeOf(a));
        const last = load<u8>(lowOf(a) + sizeOf(a) - 1);
        if (isAbsent(out)) fail(out, Fault.Conversion, a);
        else if (abs(doubleOf(out)) == Infinity && (isDigit(last) || last == 0x2e)) fail(out, Fault.ConversionRange, a);
      }
      return true;
    case Builtin.ToString:
      return toString(out, a);
    case Builtin.ToBytes:
      setCell(out, Tag.Bytes, sizeOf(a), lowOf(a));
      return isString(a);
    case Builtin.ToBool:
      return isString(a) && toBool(out, a);
    case Builtin.ToTimestamp:
      if (takesInt(a)) return setTimestamp(out, wholeOf(a), 0);
      return isString(a) && (parseTimestamp(out, lowOf(a), sizeOf(a)) || fail(out, Fault.Conversion, a));
    case Builtin.ToDuration:
      return isString(a) && (parseDuration(out, lowOf(a), sizeOf(a)) || fail(out, Fault.Conversion, a));
    default:
      return false;
  }
}
