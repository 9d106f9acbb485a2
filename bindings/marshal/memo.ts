// Memoises work that the meter does not charge, so that a loop cannot repeat it for free.
import { State } from "../../assembly/shared/layout.js";
import type { Type } from "../code/type.js";
import { current, scratch } from "../machine/evaluation.js";
import { memory } from "../machine/memory.js";
import { reserve, spentInAll } from "../machine/meter.js";

/** A smaller container is read again rather than remembered, until the evaluation has done much work. */
export const LARGE = 24;

const MUCH_COST = 10_000;

const MUCH_MEMORY = 16 << 20;

const MEMO_BYTES = 64;

/** What is remembered of one kind, about containers of one type. */
export function memoFor<T>(kind: symbol, type: Type): Map<object, T> | undefined {
  return current.scratch?.peek(kind)?.get(type) as Map<object, T> | undefined;
}

export function remember<T>(kind: symbol, type: Type, owner: object, made: T, bytes: number): void {
  reserve(MEMO_BYTES + bytes);
  const memo = memoFor<T>(kind, type) ?? new Map<object, T>();
  if (memo.size === 0) scratch().memoOf(kind).set(type, memo);
  memo.set(owner, made);
}

export function isArenaLarge(): boolean {
  return memory.i32[State.Heap >> 2] - memory.arena > Math.min(MUCH_MEMORY, current.limits.memory / 4);
}

export function isWorthRemembering(size: number): boolean {
  return size >= LARGE || spentInAll() > MUCH_COST;
}
