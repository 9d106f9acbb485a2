// Builds a string whose length is not known in advance, and charges as it grows.
import { Cost } from "../shared/costs";
import { allocate, enlarge } from "./arena";
import { Cell, lowOf, sizeOf } from "./cell";
import { charge } from "./meter";
import { viewBytes } from "./strings";
import { setText } from "./text";


@unmanaged
export class Writer {
  start: usize;
  size: u32;
  capacity: u32;

  static create(): Writer {
    const writer = changetype<Writer>(allocate(offsetof<Writer>()));
    writer.start = allocate(32);
    writer.size = 0;
    writer.capacity = 32;
    return writer;
  }

  /** Adds `count` bytes, and returns where to write them. */
  extend(count: u32): usize {
    const size = <u64>this.size + count;
    charge(<f64>(size / Cost.BytesPerUnit - this.size / Cost.BytesPerUnit));
    if (size > this.capacity) {
      const capacity = (size + (size >> 1) + 7) & ~7;
      this.start = enlarge(this.start, this.capacity, capacity);
      this.capacity = <u32>capacity;
    }
    this.size = <u32>size;
    return this.start + this.size - count;
  }

  byte(value: i32): void {
    store<u8>(this.extend(1), value);
  }

  bytes(from: usize, count: i32): void {
    memory.copy(this.extend(count), from, count);
  }

  text(text: Cell): void {
    text = viewBytes(text);
    this.bytes(lowOf(text), sizeOf(text));
  }

  ascii(literal: string): void {
    const to = this.extend(literal.length);
    for (let i = 0; i < literal.length; i++) store<u8>(to + i, literal.charCodeAt(i));
  }

  digits(value: u64, base: u64 = 10, upper: bool = false): void {
    let count = 1;
    for (let rest = value; rest >= base; rest = quotient(rest, base)) count++;
    const to = this.extend(count);
    while (count > 0) {
      const rest = quotient(value, base);
      store<u8>(to + --count, digitCharacter(<i32>(value - rest * base), upper));
      value = rest;
    }
  }

  signedDigits(value: i64, base: u64 = 10, upper: bool = false): void {
    if (value < 0) this.byte(0x2d);
    this.digits(<u64>(value < 0 ? -value : value), base, upper);
  }

  finish(out: Cell): void {
    setText(out, this.start, this.size);
  }
}

/** A base is ten or a power of two, which spares the processor its slowest division. */
@inline
function quotient(value: u64, base: u64): u64 {
  return base == 10 ? value / 10 : value >> ctz(base);
}

export function digitCharacter(digit: i32, upper: bool): i32 {
  return digit < 10 ? 0x30 + digit : (upper ? 0x37 : 0x57) + digit;
}
