// The constants of the stored format, which `docs/bytecode.md` describes. Never change or reuse a number.
import { Kind, Numbers } from "../../assembly/shared/layout.js";
import { INFERRED_NUMBER, type Type } from "../code/type.js";

/** "\x89CEL". The first byte catches a passage through a text column. */
export const MAGIC = [0x89, 0x43, 0x45, 0x4c];
/** Raised only when the layout changes. A new operation, built-in or kind just takes the next number. */
export const VERSION = 1;

/** Offsets in the header, which is the same in every version. The checksum covers all that follows it. */
export enum Header {
  Checksum = 4,
  Version = 8,
  BodySize = 10,
  Size = 14,
}

export enum Flag {
  RuleSet = 1,
  IntsAsNumbers = 2,
  Unoptimized = 4,
  NullsAreAbsent = 8,
  Policy = 16,
}

export enum ValueTag {
  Null = 0,
  False = 1,
  True = 2,
  Int = 3,
  Uint = 4,
  Double = 5,
  Adaptive = 6,
  String = 7,
  Bytes = 8,
  List = 9,
  Map = 10,
  Timestamp = 11,
  Duration = 12,
  Type = 13,
  None = 14,
  Some = 15,
  Again = 16,
}

// Stored as positions in these lists, so that the VM's own numbering stays free to change.
export const STORED_NUMBERS = [Numbers.Adaptive, Numbers.Strict, Numbers.Whole];
export const STORED_KINDS = [
  Kind.Dyn,
  Kind.Null,
  Kind.Bool,
  Kind.Int,
  Kind.Uint,
  Kind.Double,
  Kind.String,
  Kind.Bytes,
  Kind.Timestamp,
  Kind.Duration,
  Kind.Type,
  Kind.List,
  Kind.Map,
  Kind.Optional,
  Kind.Wrapper,
  Kind.Record,
  Kind.Host,
  Kind.Number,
  "nullable",
  "inferred number",
] as const;

export function storedKindOf(type: Type): (typeof STORED_KINDS)[number] {
  if (type.nonNull) return "nullable";
  return type === INFERRED_NUMBER ? "inferred number" : (type.kind as (typeof STORED_KINDS)[number]);
}

/** Whether a whole constant is numbered, so that `Again` can name it. */
export function isContainer(value: unknown): boolean {
  return value instanceof Uint8Array || Array.isArray(value) || value instanceof Map;
}

let table: Int32Array | undefined;

/** CRC-32, as zip and PNG have it. */
export function checksum(bytes: Uint8Array): number {
  table ??= new Int32Array(256).map((_, byte) => {
    for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? (byte >>> 1) ^ 0xedb88320 : byte >>> 1;
    return byte;
  });
  let sum = -1;
  for (let i = 0; i < bytes.length; i++) sum = table[(sum ^ bytes[i]) & 0xff] ^ (sum >>> 8);
  return ~sum >>> 0;
}
