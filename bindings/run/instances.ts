// Starts, swaps and drops instances of the VM, and keeps programs loaded in the one that is in use.
import { State } from "../../assembly/shared/layout.js";
import type { Limits } from "../base/limits.js";
import { imports } from "../host/imports.js";
import { current } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { type Exports, memory, refreshViews } from "../machine/memory.js";
import { wasmModule } from "../machine/module.js";
import { loadImage } from "./load-image.js";

/** When the loaded programs take more than this, all are dropped, and each loads again when it next runs. */
const MAX_RESIDENT = 16 << 20;
/** Wasm memory cannot shrink, so an instance whose arena has grown past this is replaced. */
const MAX_IDLE = 24 << 20;

const ARENA_STEP = 1 << 16;

let epochs = 0;
/** One for all instances, since a waiting evaluation's tables move between them. */
let seed: Uint32Array | undefined;

export function createInstance(): Exports {
  const instance = new WebAssembly.Instance(wasmModule(), { host: imports });
  const exports = { ...instance.exports } as unknown as Exports;
  seed ??= Uint32Array.of(Math.random() * 2 ** 32, Math.random() * 2 ** 32);
  exports.setSeed(seed[0], seed[1]);
  return exports;
}

/** Puts an instance in use, with no programs loaded. */
export function useInstance(exports: Exports): void {
  memory.exports = exports;
  refreshViews();
  memory.epoch = ++epochs;
  memory.arena = memory.programsEnd = exports.firstFreeByte();
}

export function isOversized(): boolean {
  return memory.u8.length - memory.arena > MAX_IDLE;
}

export function dropInstance(): void {
  memory.exports = undefined as unknown as Exports;
  memory.epoch = ++epochs;
  memory.viewBytes = undefined;
  memory.u8 = new Uint8Array(0);
  memory.i32 = new Int32Array(0);
  memory.f64 = new Float64Array(0);
  memory.i64 = new BigInt64Array(0);
}

/** Sets the limits of an evaluation whose arena begins at `start`. */
export function applyLimits(limits: Readonly<Limits>, start: number): void {
  current.limits = limits;
  memory.f64[State.Budget >> 3] = limits.cost;
  memory.f64[State.TotalBudget >> 3] = limits.totalCost;
  memory.i32[State.DataDepth >> 2] = limits.dataDepth;
  memory.i32[State.Heap >> 2] = memory.i32[State.ArenaStart >> 2] = start;
  memory.i32[State.MemoryEnd >> 2] = memory.i32[State.ArenaEnd >> 2] =
    Math.min(start + limits.memory, 2 ** 31 - 2 ** 16) | 0;
  memory.exports.updateCeiling();
}

/** Makes the memory reach this address, and puts the top of the arena there. */
export function growTo(address: number): void {
  memory.i32[State.Heap >> 2] = 0;
  memory.i32[State.MemoryEnd >> 2] = 2 ** 31 - 1;
  memory.exports.updateCeiling();
  memory.exports.allocate(address);
}

/** Loads an image below the arena, where it stays. No evaluation may be running. */
export function makeResident(executable: Executable): void {
  if ((memory.exports as Exports | undefined) === undefined) useInstance(createInstance());
  else if (memory.programsEnd > MAX_RESIDENT) useInstance(memory.exports);
  memory.i32[State.Heap >> 2] = memory.programsEnd;
  executable.frame = loadImage(executable);
  executable.epoch = memory.epoch;
  memory.programsEnd = memory.i32[State.Heap >> 2];
  // The arena moves in steps, since an evaluation that waits can come back only to where its arena was.
  if (memory.programsEnd > memory.arena) growTo((memory.arena = (memory.programsEnd | (ARENA_STEP - 1)) + 1));
}
