// Writes compiled code as stack bytecode: each operation after its operands.
import { Kind } from "../../assembly/shared/layout.js";
import { CelType, Duration, Optional, Timestamp, Uint, durationToNanos } from "../base/classes.js";
import { Double } from "../base/exact.js";
import { encodeText } from "../base/utf8.js";
import { immediatesOf } from "../code/immediates.js";
import { Code, type Node, type Settings, type Unit } from "../code/nodes.js";
import type { Pattern } from "../code/pattern.js";
import { type Type, isNominal } from "../code/type.js";
import {
  Flag,
  Header,
  MAGIC,
  STORED_KINDS,
  STORED_NUMBERS,
  VERSION,
  ValueTag,
  checksum,
  isContainer,
  storedKindOf,
} from "./format.js";

const QUIET_NAN = 0x7ff8000000000000n;

class Section {
  readonly bytes: number[] = [];

  number(value: number): void {
    for (; value >= 0x80; value = Math.floor(value / 0x80)) this.bytes.push((value % 0x80) | 0x80);
    this.bytes.push(value);
  }

  numbers(values: readonly number[]): void {
    this.number(values.length);
    for (const value of values) this.number(value);
  }

  /** The sign goes in the lowest bit. */
  integer(value: bigint): void {
    let rest = value < 0n ? (~value << 1n) | 1n : value << 1n;
    for (; rest >= 0x80n; rest >>= 7n) this.bytes.push(Number(rest & 0x7fn) | 0x80);
    this.bytes.push(Number(rest));
  }

  raw(bytes: Iterable<number>): void {
    for (const byte of bytes) this.bytes.push(byte);
  }

  blob(bytes: Uint8Array): void {
    this.number(bytes.length);
    this.raw(bytes);
  }
}

/** Gives each distinct item the next number, and writes it once. */
class Table<T> extends Section {
  readonly indexes = new Map<T, number>();

  indexOf(item: T, write: () => void): number {
    if (!this.indexes.has(item)) {
      write();
      this.indexes.set(item, this.indexes.size);
    }
    return this.indexes.get(item) as number;
  }
}

class Encoder {
  readonly strings = new Table<string>();
  readonly types = new Table<Type>();
  /** The checker has several objects for one scalar type, which load as one and so are stored as one. */
  private readonly scalars = new Map<unknown, Type>();
  readonly patterns = new Table<Pattern>();
  readonly fields = new Section();
  readonly code = new Section();
  private readonly containers = new Map<unknown, number>();

  string(text: string): number {
    return this.strings.indexOf(text, () => this.strings.blob(encodeText(text)));
  }

  type(type: Type): number {
    if (type.params.length === 0 && !type.nonNull && !isNominal(type.kind)) {
      type = this.scalars.get(storedKindOf(type)) ?? type;
      this.scalars.set(storedKindOf(type), type);
    }
    return this.types.indexOf(type, () => {
      const params = (type.nonNull ? [type.nonNull] : type.params).map((param) => this.type(param));
      this.types.number(STORED_KINDS.indexOf(storedKindOf(type)));
      if (isNominal(type.kind) && !type.nonNull) this.types.number(this.string(type.name));
      this.types.numbers(params);
    });
  }

  /** Fields come after all types, since they may lead back to their record. This meets the records that it adds. */
  recordFields(): void {
    for (const { kind, fields, nonNull } of this.types.indexes.keys()) {
      if (kind !== Kind.Record || nonNull) continue;
      this.fields.number(fields?.size ?? 0);
      for (const [name, type] of fields ?? []) {
        this.fields.number(this.string(name));
        this.fields.number(this.type(type));
      }
    }
  }

  pattern(pattern: Pattern): number {
    return this.patterns.indexOf(pattern, () => {
      this.patterns.number(this.string(pattern.source));
      this.patterns.number(pattern.start);
      this.patterns.numbers(pattern.steps);
      this.patterns.number(pattern.sets.length);
      for (const set of pattern.sets) this.patterns.numbers(set);
    });
  }

  private tagged(tag: ValueTag, integer?: bigint): void {
    this.code.number(tag);
    if (integer !== undefined) this.code.integer(integer);
  }

  private value(value: unknown): void {
    const { code } = this;
    if (value === null) this.tagged(ValueTag.Null);
    else if (typeof value === "boolean") this.tagged(value ? ValueTag.True : ValueTag.False);
    else if (typeof value === "bigint") this.tagged(ValueTag.Int, value);
    else if (value instanceof Uint) this.tagged(ValueTag.Uint, value.value);
    else if (value instanceof Duration) this.tagged(ValueTag.Duration, durationToNanos(value));
    else if (value instanceof Timestamp) {
      this.tagged(ValueTag.Timestamp, value.seconds);
      code.number(value.nanos);
    } else if (typeof value === "string" || value instanceof CelType) {
      this.tagged(typeof value === "string" ? ValueTag.String : ValueTag.Type);
      code.number(this.string(typeof value === "string" ? value : value.name));
    } else if (value instanceof Double) {
      const view = new DataView(new ArrayBuffer(8));
      view.setFloat64(0, value.value, true);
      // Engines differ in the bits of a NaN, and the same program should be the same bytes.
      if (Number.isNaN(value.value)) view.setBigUint64(0, QUIET_NAN, true);
      this.tagged(value.isAdaptive ? ValueTag.Adaptive : ValueTag.Double);
      code.raw(new Uint8Array(view.buffer));
    } else if (value instanceof Uint8Array) {
      this.tagged(ValueTag.Bytes);
      code.blob(value);
    } else if (value instanceof Optional) {
      this.tagged(value.hasValue ? ValueTag.Some : ValueTag.None);
      if (value.hasValue) this.value(value.value);
    } else {
      const isList = Array.isArray(value);
      const parts: unknown[] = isList ? value : [...(value as Map<unknown, unknown>)].flatMap((entry) => entry);
      this.tagged(isList ? ValueTag.List : ValueTag.Map);
      code.number(isList ? parts.length : parts.length / 2);
      for (const part of parts) this.value(part);
    }
  }

  /** An Env's constant may be large, and be named thousands of times. */
  private constant(value: unknown): void {
    const earlier = this.containers.get(value);
    if (earlier !== undefined) {
      this.tagged(ValueTag.Again);
      return this.code.number(earlier);
    }
    if (isContainer(value)) this.containers.set(value, this.containers.size);
    this.value(value);
  }

  private node(node: Node): void {
    for (const operand of node.operands) this.node(operand);
    for (const word of [node.code + 1, node.start, node.end - node.start]) this.code.number(word);
    for (const word of immediatesOf(node, this)) this.code.number(word);
    if (node.code === Code.Constant) this.constant(node.value);
  }

  unit({ source, type, root }: Unit, id: string | undefined): void {
    if (id !== undefined) this.code.number(this.string(id));
    this.code.number(this.string(source));
    this.code.number(this.type(type));
    this.node(root);
    this.code.number(0);
  }
}

/** A rule set has `ids`. */
export function encode(units: readonly Unit[], ids: readonly string[] | undefined, settings: Settings): Uint8Array {
  const encoder = new Encoder();
  encoder.code.number(units.length);
  units.forEach((unit, i) => encoder.unit(unit, ids?.[i]));
  encoder.recordFields();

  const body = new Section();
  body.number(
    (ids ? Flag.RuleSet : 0) |
      (settings.intsAsNumbers ? Flag.IntsAsNumbers : 0) |
      (settings.optimize ? 0 : Flag.Unoptimized) |
      (settings.types.nullsAreAbsent ? Flag.NullsAreAbsent : 0) |
      (settings.isPolicy ? Flag.Policy : 0),
  );
  body.number(STORED_NUMBERS.indexOf(settings.numbers));
  for (const section of [encoder.strings, encoder.types, encoder.fields, encoder.patterns, encoder.code]) {
    if (section instanceof Table) body.number(section.indexes.size);
    body.raw(section.bytes);
  }

  const bytes = new Uint8Array(Header.Size + body.bytes.length);
  const view = new DataView(bytes.buffer);
  bytes.set(MAGIC);
  bytes.set(body.bytes, Header.Size);
  view.setUint16(Header.Version, VERSION, true);
  view.setUint32(Header.BodySize, body.bytes.length, true);
  view.setUint32(Header.Checksum, checksum(bytes.subarray(Header.Version)), true);
  return bytes;
}
