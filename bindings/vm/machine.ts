// The VM instance in use, views of its memory, and what the running evaluation keeps on the host.
import { Layout, State, Tag } from "../../assembly/shared/layout.js";
import type { Limits } from "../limits.js";
import type { Image } from "../link/image.js";
import type { Matching } from "../run/match.js";
import type { Scratch } from "./scratch.js";

/** `assembly/index.ts`. Addresses and cells are numbers; a bool is 0 or 1. */
export interface Exports {
  readonly memory: WebAssembly.Memory;
  firstFreeByte(): number;
  setSeed(low: number, high: number): void;
  updateCeiling(): void;
  allocate(size: number): number;
  begin(frame: number): void;
  run(pc: number): number;
  evaluate(frame: number): number;
  selectRules(useIndexes: number, wantsCosts: number): void;
  runRules(from: number, afterLimit: number): void;
  valueOf(operand: number): number;
  newMap(out: number, capacity: number): void;
  putKey(map: number, key: number): number;
  entriesOf(map: number): number;
  entryCount(map: number): number;
  getKeys(out: number, map: number): void;
  getEntry(out: number, map: number, key: number): void;
  itemsOf(list: number): number;
  readJson(start: number, size: number, node: number, type: number): void;
  jsonSourceStart(container: number): number;
  jsonSourceEnd(container: number): number;
  parseTimestamp(out: number, text: number, size: number): number;
  parseDuration(out: number, text: number, size: number): number;
}

export interface EvaluateOptions {
  /** Changes the run-time limits for this evaluation. */
  limits?: Partial<Limits>;
  /** Host functions read this as `this.context`. No expression can. */
  context?: unknown;
}

/** One object of fixed shape, because the hot path reads it all the time. */
class Machine {
  exports = undefined as unknown as Exports;
  // Growing the memory replaces these, so no view may be kept across anything that allocates.
  u8 = new Uint8Array(0);
  i32 = new Int32Array(0);
  f64 = new Float64Array(0);
  i64 = new BigInt64Array(0);
  /** Changes whenever the loaded programs are dropped. */
  epoch = 0;
  /** Loaded programs end here, and each evaluation's arena begins. */
  arena = 0;
  hasGrown = false;
  /** The arena's limit before the host reserved any of it. */
  memoryEnd = 0;
  /** Constants outlive every evaluation, so they may hold no handles. */
  isLoading = false;

  /** The running evaluation, if there is one. */
  image = undefined as unknown as Image;
  isBusy = false;
  frame = 0;
  /** As the VM's state has them. */
  limits = undefined as unknown as Readonly<Limits>;
  activation: unknown = undefined;
  options: EvaluateOptions | undefined = undefined;
  scratch: Scratch | undefined = undefined;
  matching: Matching | undefined = undefined;
  /** Host values that cells refer to. Handle 0 is none. */
  handles: unknown[] = [undefined];
  handleCount = 1;
}

export const vm = new Machine();

export function refreshViews(): void {
  const { buffer } = vm.exports.memory;
  vm.u8 = new Uint8Array(buffer);
  vm.i32 = new Int32Array(buffer);
  vm.f64 = new Float64Array(buffer);
  vm.i64 = new BigInt64Array(buffer);
}

/** Thrown through the VM to end an evaluation. It is no Error, so it costs no stack trace. */
export class Interrupt {
  /** The limit that was reached; none when the evaluation waits for a promise. */
  readonly limit: keyof Limits | undefined;
  readonly summary: string | undefined;

  constructor(limit?: keyof Limits, summary?: string) {
    this.limit = limit;
    this.summary = summary;
  }
}

export function charge(cost: number): void {
  if ((vm.f64[State.Spent >> 3] += cost) > vm.f64[State.Budget >> 3]) throw new Interrupt("cost");
}

/** With what the earlier rules of a set have spent. */
export function spentInAll(): number {
  return vm.f64[State.Spent >> 3] + (vm.image.guards ? vm.f64[State.TotalSpent >> 3] : 0);
}

/** Counts memory that is taken on the host against the evaluation's limit. */
export function reserve(bytes: number): void {
  const end = vm.i32[State.MemoryEnd >> 2] - bytes;
  if (end < vm.i32[State.Heap >> 2]) throw new Interrupt("memory");
  vm.i32[State.MemoryEnd >> 2] = end;
  if (end < vm.i32[State.Ceiling >> 2]) vm.i32[State.Ceiling >> 2] = end;
}

export function keep(value: unknown): number {
  const handle = vm.handleCount++;
  vm.handles[handle] = value;
  return handle;
}

export function allocateCells(count: number): number {
  return vm.exports.allocate(count * Layout.Cell);
}

export const tagOf = (cell: number): Tag => vm.u8[cell];
export const idOf = (cell: number): number => vm.i32[cell >> 2] >>> Layout.TagBits;
export const sizeOf = (cell: number): number => vm.i32[(cell + Layout.Size) >> 2];
export const lowOf = (cell: number): number => vm.i32[(cell + Layout.Low) >> 2];
export const highOf = (cell: number): number => vm.i32[(cell + Layout.High) >> 2];
export const intOf = (cell: number): bigint => vm.i64[(cell + Layout.Payload) >> 3];
export const doubleOf = (cell: number): number => vm.f64[(cell + Layout.Payload) >> 3];
export const header = (tag: Tag, id: number): number => tag | (id << Layout.TagBits);

export function setCell(cell: number, first: number, size = 0, low = 0, high = 0): void {
  const { i32 } = vm;
  const word = cell >> 2;
  i32[word] = first;
  i32[word + 1] = size;
  i32[word + 2] = low;
  i32[word + 3] = high;
}

export function setBool(cell: number, value: boolean): void {
  vm.i32[cell >> 2] = value ? Layout.True : Layout.False;
}

export function setInt(cell: number, value: bigint, tag: Tag = Tag.Int): void {
  vm.i32[cell >> 2] = tag;
  vm.i64[(cell + Layout.Payload) >> 3] = value;
}

/** `value` is whole, and fits 64 bits. */
export function setWhole(cell: number, value: number, tag: Tag = Tag.Int): void {
  setCell(cell, tag, 0, value | 0, Math.floor(value / 2 ** 32));
}

export function setDouble(cell: number, value: number, tag: Tag): void {
  vm.i32[cell >> 2] = tag;
  vm.f64[(cell + Layout.Payload) >> 3] = value;
}

export function copyCell(to: number, from: number): void {
  setCell(to, vm.i32[from >> 2], sizeOf(from), lowOf(from), highOf(from));
}
