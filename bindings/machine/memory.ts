// The Wasm instance in use, and the views of its memory.
import { Layout, State } from "../../assembly/shared/layout.js";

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

/** One object of fixed shape, because the hot path reads it all the time. */
class Memory {
  exports = undefined as unknown as Exports;
  // Growing the memory replaces these, so no view may be kept across anything that allocates.
  u8 = new Uint8Array(0);
  i32 = new Int32Array(0);
  f64 = new Float64Array(0);
  i64 = new BigInt64Array(0);
  /** From where `viewBytes` in the VM has a short string encoded. */
  viewBytes: Uint8Array | undefined = undefined;
  /** Changes whenever the loaded programs are dropped. */
  epoch = 0;
  /** Where the loaded programs end, and a little higher, where each evaluation's arena begins. */
  programsEnd = 0;
  arena = 0;
  hasGrown = false;
}

export const memory = new Memory();

export function refreshViews(): void {
  memory.viewBytes = undefined;
  const { buffer } = memory.exports.memory;
  memory.u8 = new Uint8Array(buffer);
  memory.i32 = new Int32Array(buffer);
  memory.f64 = new Float64Array(buffer);
  memory.i64 = new BigInt64Array(buffer);
}

/** Allocates in the arena, and asks the VM only when the memory may have to grow. */
export function allocate(size: number): number {
  const { i32 } = memory;
  const start = i32[State.Heap >> 2];
  if (start + size + 7 > i32[State.Ceiling >> 2]) return memory.exports.allocate(size);
  i32[State.Heap >> 2] = (start + size + 7) & ~7;
  return start;
}

export const allocateCells = (count: number): number => allocate(count * Layout.Cell);
