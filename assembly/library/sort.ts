import { allocate } from "../core/arena";
import { cellAt } from "../core/cell";
import { Order, compare } from "../core/compare";
import { charge } from "../core/meter";

/** The indices of `count` comparable cells in ascending order, by a stable merge sort. */
export function sortedOrder(keys: usize, count: i32): usize {
  charge(<f64>count * (32 - clz(count)));
  let from = allocate(<u64>count * 4);
  let to = allocate(<u64>count * 4);
  for (let i = 0; i < count; i++) store<i32>(from + i * 4, i);
  for (let width = 1; width < count; width *= 2) {
    for (let start = 0; start < count; start += 2 * width) {
      const middle = min(start + width, count);
      const end = min(middle + width, count);
      for (let next = start, left = start, right = middle; next < end; next++) {
        const takesRight =
          left == middle ||
          (right < end &&
            compare(cellAt(keys, load<i32>(from + right * 4)), cellAt(keys, load<i32>(from + left * 4))) == Order.Less);
        store<i32>(to + next * 4, load<i32>(from + (takesRight ? right++ : left++) * 4));
      }
    }
    const merged = to;
    to = from;
    from = merged;
  }
  return from;
}
