// JavaScript lists an object's whole-number keys first, ascending. A map from JSON does the same.
import { allocate } from "../core/arena";
import { Cell, copy, lowOf, sizeOf } from "../core/cell";
import { Table } from "../core/table";
import { isDigit } from "../core/text";

/** One more than the greatest array index. */
const NO_INDEX: u64 = 0xffffffff;

function indexOf(key: Cell): u64 {
  const text = lowOf(key);
  const size = sizeOf(key);
  if (size == 0 || size > 10 || (size > 1 && load<u8>(text) == 0x30)) return NO_INDEX;
  let index: u64 = 0;
  for (let i = 0; i < size; i++) {
    if (!isDigit(load<u8>(text + i))) return NO_INDEX;
    index = index * 10 + (load<u8>(text + i) - 0x30);
  }
  return min(index, NO_INDEX);
}

function siftDown(words: usize, parent: i32, count: i32): void {
  const word = load<u64>(words + parent * 8);
  for (let child = 2 * parent + 1; child < count; child = 2 * parent + 1) {
    if (child + 1 < count && load<u64>(words + child * 8, 8) > load<u64>(words + child * 8)) child++;
    if (load<u64>(words + child * 8) < word) break;
    store<u64>(words + parent * 8, load<u64>(words + child * 8));
    parent = child;
  }
  store<u64>(words + parent * 8, word);
}

/** Not the library's sort, which charges: reading the document is free. */
function heapSort(words: usize, count: i32): void {
  for (let parent = (count >> 1) - 1; parent >= 0; parent--) siftDown(words, parent, count);
  for (let last = count - 1; last > 0; last--) {
    const greatest = load<u64>(words);
    store<u64>(words, load<u64>(words + last * 8));
    store<u64>(words + last * 8, greatest);
    siftDown(words, 0, last);
  }
}

function isInOrder(table: Table): bool {
  let previous: u64 = 0;
  for (let i = 0; i < table.count; i++) {
    const index = indexOf(table.keyAt(i));
    if (index < previous) return false;
    previous = index;
  }
  return true;
}

/** The table, or a copy in the order that `JSON.parse` would give. */
export function inObjectOrder(table: Table): Table {
  if (isInOrder(table)) return table;
  // Each word is a key's index, then its position, which keeps the other keys in their order.
  const words = allocate(<u64>table.count * 8);
  for (let i = 0; i < table.count; i++) store<u64>(words + i * 8, (indexOf(table.keyAt(i)) << 32) | (<u64>i));
  heapSort(words, table.count);
  const ordered = Table.create(table.count);
  for (let i = 0; i < table.count; i++) {
    const position = load<i32>(words + i * 8);
    copy(ordered.add(table.keyAt(position)), table.valueAt(position));
  }
  return ordered;
}
