// Starts, swaps and drops instances of the VM, and keeps programs loaded in the one that is in use.
import { instantiateSync } from "@assemblyscript/loader";
import { State } from "../../assembly/shared/layout.js";
import { imports } from "../boundary/imports.js";
import type { Limits } from "../limits.js";
import type { Image } from "../link/image.js";
import { loadImage } from "./load-image.js";
import { type Exports, refreshViews, vm } from "./machine.js";
import { wasmModule } from "./module.js";

/** When the loaded programs take more than this, all are dropped, and each loads again when it next runs. */
const MOST_RESIDENT = 16 << 20;
/** Wasm memory cannot shrink, so an instance whose arena has grown past this is replaced. */
const MOST_IDLE = 24 << 20;

let epochs = 0;
/** One for all instances, since a waiting evaluation's tables move between them. */
let seed: Uint32Array | undefined;

export function createInstance(): Exports {
  const { instance } = instantiateSync(wasmModule(), { host: imports });
  const exports = instance.exports as unknown as Exports;
  seed ??= Uint32Array.of(Math.random() * 2 ** 32, Math.random() * 2 ** 32);
  exports.setSeed(seed[0], seed[1]);
  return exports;
}

/** Puts an instance in use, with no programs loaded. */
export function useInstance(exports: Exports): void {
  vm.exports = exports;
  refreshViews();
  vm.epoch = ++epochs;
  vm.arena = exports.firstFreeByte();
}

export function isOversized(): boolean {
  return vm.u8.length - vm.arena > MOST_IDLE;
}

export function dropInstance(): void {
  vm.exports = undefined as unknown as Exports;
  vm.epoch = ++epochs;
  vm.u8 = new Uint8Array(0);
  vm.i32 = new Int32Array(0);
  vm.f64 = new Float64Array(0);
  vm.i64 = new BigInt64Array(0);
}

/** Sets the limits of an evaluation whose arena begins at `start`. */
export function applyLimits(limits: Readonly<Limits>, start: number): void {
  vm.limits = limits;
  vm.f64[State.Budget >> 3] = limits.cost;
  vm.f64[State.TotalBudget >> 3] = limits.totalCost;
  vm.i32[State.DataDepth >> 2] = limits.dataDepth;
  vm.i32[State.Heap >> 2] = start;
  vm.i32[State.MemoryEnd >> 2] = vm.memoryEnd = Math.min(start + limits.memory, 2 ** 31 - 2 ** 16) | 0;
  vm.exports.updateCeiling();
}

/** Loads an image below the arena, where it stays. No evaluation may be running. */
export function makeResident(image: Image): void {
  if ((vm.exports as Exports | undefined) === undefined) useInstance(createInstance());
  else if (vm.arena > MOST_RESIDENT) useInstance(vm.exports);
  vm.i32[State.Heap >> 2] = vm.arena;
  image.frame = loadImage(image);
  image.epoch = vm.epoch;
  vm.arena = vm.i32[State.Heap >> 2];
}
