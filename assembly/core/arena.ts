// A bump allocator, which is reset as each evaluation begins.
import { Limit } from "../shared/faults";
import { Layout, State } from "../shared/layout";
import { Cell } from "./cell";
import { exceed, grown } from "./host";

/** Memory past the ceiling, so that a 16-byte load or store at the end of a string stays in bounds. */
const SLACK: u32 = 64;


@inline export function heapTop(): usize {
  return load<usize>(State.Heap);
}

/** Frees everything allocated since `heapTop` gave `mark`. */
@inline export function release(mark: usize): void {
  store<usize>(State.Heap, mark);
}

export function updateCeiling(): void {
  store<u32>(State.Ceiling, min(load<u32>(State.MemoryEnd), ((<u32>memory.size()) << 16) - SLACK));
}

function grow(end: u64): void {
  if (end > <u64>load<u32>(State.MemoryEnd)) exceed(Limit.Memory);
  const missing = <i32>((end + SLACK + 0xffff) >> 16) - memory.size();
  if (missing > 0) {
    if (memory.grow(max(missing, memory.size() >> 1)) < 0 && memory.grow(missing) < 0) exceed(Limit.Memory);
    grown();
  }
  updateCeiling();
}

/** Takes a 64-bit size, so that no product of two lengths can wrap around. */
@inline
export function allocate(size: u64): usize {
  const start = heapTop();
  const end = <u64>start + ((size + 7) & ~7);
  if (end > <u64>load<u32>(State.Ceiling)) grow(end);
  store<u32>(State.Heap, <u32>end);
  return start;
}

/** Counts memory that the host takes against the same limit. */
@inline
export function reserve(size: u64): void {
  if (<u64>heapTop() + size > <u64>load<u32>(State.MemoryEnd)) exceed(Limit.Memory);
  const end = load<u32>(State.MemoryEnd) - <u32>size;
  store<u32>(State.MemoryEnd, end);
  store<u32>(State.Ceiling, min(end, load<u32>(State.Ceiling)));
}

/** Empties the arena. */
@inline
export function resetArena(): void {
  store<u32>(State.Heap, load<u32>(State.ArenaStart));
  if (load<u32>(State.MemoryEnd) == load<u32>(State.ArenaEnd)) return;
  store<u32>(State.MemoryEnd, load<u32>(State.ArenaEnd));
  updateCeiling();
}

export function allocateCells(count: u64): Cell {
  return allocate(count * Layout.Cell);
}

export function allocateZeroed(size: u64): usize {
  const start = allocate(size);
  memory.fill(start, 0, <usize>size);
  return start;
}

/** A block of `size` bytes that begins with the old one's, in place when that was the last. */
export function enlarge(block: usize, oldSize: usize, size: u64): usize {
  if (block + oldSize == heapTop()) {
    allocate(size - oldSize);
    return block;
  }
  const moved = allocate(size);
  memory.copy(moved, block, oldSize);
  return moved;
}
