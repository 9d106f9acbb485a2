/**
 * An evaluation that waits for a promise.
 *
 * It stays in the VM until another evaluation needs that, and only then takes a copy of its memory. Cells hold
 * addresses, so the copy must go back to where it was: in the main instance if that room is still free, and else in an
 * instance of its own. One that is large and waits often keeps that instance, so that it is not copied again and again.
 */
import { Cost } from "../../assembly/shared/costs.js";
import { State } from "../../assembly/shared/layout.js";
import { type SavedEvaluation, current } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { releaseHandles, restoreHandles, shrinkHandles, takeHandles } from "../machine/handles.js";
import { type Exports, memory } from "../machine/memory.js";
import { WAITING } from "./evaluate.js";
import { createInstance, growTo, isOversized, useInstance } from "./instances.js";
import { leave } from "./lifecycle.js";
import { loadImage } from "./load-image.js";

/** What an evaluation may have copied before it needs an instance of its own: at first, and more for each wait. */
const FREE_BYTES = 1 << 20;
const BYTES_PER_WAIT = 64 * Cost.HostWait;
/** Loading a program into an instance takes as long as copying this many times its bytes. */
const LOAD_WEIGHT = 32;
/** Each instance reserves much address space. Past this many, the one that has waited longest is copied out. */
const MAX_KEPT = 128;

/** An instance other than the main one, and the program that is loaded in it. */
interface Annex {
  readonly exports: Exports;
  executable?: Executable;
  frame?: number;
}

let spare: Annex | undefined;
/** The evaluations that keep an annex, with the one that has waited longest first. */
const keepers = new Map<Suspension, Annex>();

export class Suspension {
  private readonly executable = current.executable;
  private readonly epoch = memory.epoch;
  private readonly frame = current.frame;
  private readonly arena = memory.arena;
  /** While the evaluation is not in the main instance: what it keeps on the host. */
  private host: SavedEvaluation | undefined = undefined;
  private savedHandles: unknown[] | undefined = undefined;
  /** While it is in no instance: the VM's state, the frame with its statics, and the arena. */
  private words: Int32Array | undefined = undefined;
  private allowance = FREE_BYTES;

  private ranges(arenaEnd: number): [start: number, end: number][] {
    const { staticSize, frameSize } = this.executable.image;
    return [
      [State.Start >> 2, State.End >> 2],
      [(this.frame - staticSize) >> 2, (this.frame + frameSize) >> 2],
      [this.arena >> 2, arenaEnd >> 2],
    ];
  }

  private copyOut(i32: Int32Array): void {
    const ranges = this.ranges(i32[State.Heap >> 2]);
    const words = new Int32Array(ranges.reduce((sum, [start, end]) => sum + end - start, 0));
    let at = 0;
    for (const [start, end] of ranges) {
      words.set(i32.subarray(start, end), at);
      at += end - start;
    }
    this.words = words;
    this.allowance -= words.byteLength;
  }

  private copyIn(): void {
    const { words } = this;
    if (!words) return;
    const arenaEnd = words[(State.Heap - State.Start) >> 2];
    growTo(arenaEnd);
    let at = 0;
    for (const [start, end] of this.ranges(arenaEnd)) memory.i32.set(words.subarray(at, (at += end - start)), start);
    memory.exports.updateCeiling();
    this.words = undefined;
  }

  private saveHost(): void {
    this.host = { ...current };
    this.savedHandles = takeHandles();
  }

  private restoreHost(): void {
    Object.assign(current, this.host);
    restoreHandles(this.savedHandles as unknown[]);
    this.host = this.savedHandles = undefined;
  }

  private readonly evict = (): void => {
    current.evict = undefined;
    this.saveHost();
    this.copyOut(memory.i32);
    leave();
  };

  /** Leaves the evaluation in the main instance while it waits. */
  park(): void {
    current.evict = this.evict;
  }

  /** Gives up the evaluation for good. */
  abandon(): void {
    keepers.delete(this);
    if (current.evict !== this.evict) return;
    current.evict = undefined;
    leave();
  }

  /** Runs `act` with the evaluation back in the VM. If that gives WAITING, the evaluation is put aside again. */
  resume(act: () => unknown): unknown {
    this.allowance += BYTES_PER_WAIT;
    if (current.evict === this.evict) current.evict = undefined;
    else {
      current.evict?.();
      const hasRoom = memory.epoch === this.epoch && memory.arena === this.arena;
      if (!hasRoom || !this.words || this.allowance < 0) return this.resumeInAnnex(act);
      this.copyIn();
      this.restoreHost();
    }
    let result: unknown;
    try {
      return (result = act());
    } finally {
      if (result === WAITING) this.park();
      else leave();
    }
  }

  private resumeInAnnex(act: () => unknown): unknown {
    const main = { ...memory };
    const idle = { ...current };
    const annex = keepers.get(this) ?? Suspension.freeAnnex();
    let result: unknown;
    // A keeper saves up before it lets its instance go, or it would soon need a new one.
    const needed = keepers.delete(this) ? FREE_BYTES : 0;
    useInstance(annex.exports);
    try {
      if (annex.executable !== this.executable || annex.frame !== this.frame) {
        growTo(this.frame - this.executable.image.staticSize);
        annex.frame = loadImage((annex.executable = this.executable));
        this.allowance -= LOAD_WEIGHT * (memory.i32[State.Heap >> 2] - this.frame);
      }
      this.copyIn();
      this.restoreHost();
      return (result = act());
    } finally {
      if (result === WAITING) this.saveHost();
      if (result === WAITING && this.allowance < needed) keepers.set(this, annex);
      else {
        if (result === WAITING) this.copyOut(memory.i32);
        if (!isOversized()) spare = annex;
      }
      releaseHandles(1);
      shrinkHandles();
      Object.assign(current, idle);
      Object.assign(memory, main);
    }
  }

  private static freeAnnex(): Annex {
    const annex = spare;
    spare = undefined;
    if (annex) return annex;
    try {
      if (keepers.size < MAX_KEPT) return { exports: createInstance() };
    } catch (thrown) {
      // A runtime may allow fewer instances.
      if (keepers.size === 0) throw thrown;
    }
    const [[oldest, taken]] = keepers;
    oldest.copyOut(new Int32Array(taken.exports.memory.buffer));
    keepers.delete(oldest);
    return taken;
  }
}
