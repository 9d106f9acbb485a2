import { allocate, allocateCells, enlarge, heapTop } from "../../assembly/core/arena";
import {
  cellAt,
  copy,
  doubleOf,
  idOf,
  intOf,
  isTrue,
  lowOf,
  setCell,
  setInt,
  sizeOf,
  tagOf,
} from "../../assembly/core/cell";
import { Order, compare, equal } from "../../assembly/core/compare";
import { Loop } from "../../assembly/core/loops";
import { charge, spent } from "../../assembly/core/meter";
import { Binding, Held, ListBuilder, Shared } from "../../assembly/core/records";
import { Table } from "../../assembly/core/table";
import { compareText, concatText } from "../../assembly/core/strings";
import { countCodePoints, find, isValidUtf8 } from "../../assembly/core/text";
import { skipValue } from "../../assembly/json/scan";
import { arithmetic, intArithmetic } from "../../assembly/library/arithmetic";
import { daysInMonth, firstDayOfYear, yearOfDay } from "../../assembly/library/calendar";
import { sortedOrder } from "../../assembly/library/sort";
import { parseDuration, parseTimestamp } from "../../assembly/library/time-text";
import { Builtin } from "../../assembly/shared/builtins";
import { Fault } from "../../assembly/shared/faults";
import { Layout, State, Tag } from "../../assembly/shared/layout";
import { Reserved } from "../../assembly/shared/opcodes";
import { ARENA_SIZE, cell, double, int, reset, text, textOf } from "./cells";

beforeEach(reset);

describe("the arena", () => {
  it("aligns blocks to eight bytes", () => {
    const first = allocate(1);
    expect(allocate(1) - first).toBe(8);
  });

  it("enlarges the last block in place, and moves another with its contents", () => {
    const block = allocate(8);
    store<u64>(block, 42);
    expect(enlarge(block, 8, 16)).toBe(block);
    allocate(8);
    const moved = enlarge(block, 16, 32);
    expect(moved).not.toBe(block);
    expect(load<u64>(moved)).toBe(42);
  });

  it("refuses what passes its limit, also a size that would wrap around", () => {
    const top = heapTop();
    expect(() => {
      allocate(ARENA_SIZE + 8);
    }).toThrow();
    expect(() => {
      allocateCells(1 << 28);
    }).toThrow();
    expect(heapTop()).toBe(top);
  });
});

describe("the frame", () => {
  it("reserves room for each record", () => {
    expect(offsetof<Loop>()).toBeLessThanOrEqual(Reserved.Loop);
    expect(offsetof<Table>("entries")).toBe(Layout.TableEntries);
    expect(offsetof<Held>()).toBeLessThanOrEqual(Reserved.Held);
    expect(offsetof<Binding>()).toBeLessThanOrEqual(Reserved.Binding);
    expect(offsetof<Shared>()).toBeLessThanOrEqual(Reserved.Shared);
    expect(offsetof<ListBuilder>()).toBeLessThanOrEqual(Reserved.ListBuilder);
  });
});

describe("the meter", () => {
  it("allows the whole budget and no more", () => {
    charge(100_000);
    expect(spent()).toBe(100_000);
    expect(() => {
      charge(1);
    }).toThrow();
  });
});

function faultOf(id: Builtin, x: i64, y: i64): i32 {
  const out = cell();
  intArithmetic(id, out, x, y);
  return tagOf(out) == Tag.Error ? idOf(out) : -1;
}

describe("arithmetic", () => {
  it("finds each overflow of an int", () => {
    expect(faultOf(Builtin.Add, i64.MAX_VALUE, 1)).toBe(Fault.Overflow);
    expect(faultOf(Builtin.Subtract, i64.MIN_VALUE, 1)).toBe(Fault.Overflow);
    expect(faultOf(Builtin.Multiply, 4294967296, 2147483648)).toBe(Fault.Overflow);
    expect(faultOf(Builtin.Multiply, -4294967296, 2147483648)).toBe(-1);
    expect(faultOf(Builtin.Divide, i64.MIN_VALUE, -1)).toBe(Fault.Overflow);
  });

  it("mixes an int with an adaptive number, but not with a double", () => {
    const out = cell();
    expect(arithmetic(Builtin.Divide, out, double(5, Tag.Adaptive), int(2))).toBe(true);
    expect(tagOf(out)).toBe(Tag.Adaptive);
    expect(doubleOf(out)).toBe(2.5);
    expect(arithmetic(Builtin.Divide, out, double(5), int(2))).toBe(false);
  });
});

describe("comparison", () => {
  it("orders numbers across their types", () => {
    expect(compare(int(-1), int(-1, Tag.Uint))).toBe(Order.Less);
    expect(compare(double(2), int(2, Tag.Uint))).toBe(Order.Same);
    expect(compare(double(NaN), int(0))).toBe(Order.NotANumber);
    expect(compare(text("1"), int(1))).toBe(Order.Incomparable);
  });

  it("compares lists by content, and stops in one that contains itself", () => {
    const lists = allocateCells(3);
    setCell(lists, Tag.List, 1, int(1));
    setCell(cellAt(lists, 1), Tag.List, 1, double(1));
    equal(cellAt(lists, 2), lists, cellAt(lists, 1));
    expect(isTrue(cellAt(lists, 2))).toBe(true);
    expect(() => {
      const cycle = cell();
      setCell(cycle, Tag.List, 1, cycle);
      equal(cell(), cycle, cycle);
    }).toThrow();
  });
});

describe("text", () => {
  it("is ordered by code point", () => {
    expect(compareText(text("\uffff"), text("😀"))).toBe(-1);
    expect(compareText(text("sixteen bytes ok, and b"), text("sixteen bytes ok, and a"))).toBe(1);
  });

  it("is searched across the edges of its blocks, and not past its end", () => {
    for (let at = 0; at < 40; at++) expect(find(text("a".repeat(at) + "abc"), text("abc"), 0)).toBe(at);
    const cut = text("xxabc");
    setCell(cut, Tag.String, 4, lowOf(cut));
    expect(find(cut, text("abc"), 0)).toBe(-1);
  });

  it("is counted in code points, and joined", () => {
    const out = cell();
    concatText(out, text("añ😀".repeat(5)), text("!"));
    expect(countCodePoints(lowOf(out), sizeOf(out))).toBe(16);
    expect(textOf(out)).toBe("añ😀".repeat(5) + "!");
  });

  it("is not valid UTF-8 when cut inside a character", () => {
    const bytes = text("😀");
    expect(isValidUtf8(bytes)).toBe(true);
    setCell(bytes, Tag.Bytes, 3, lowOf(bytes));
    expect(isValidUtf8(bytes)).toBe(false);
  });
});

describe("a table", () => {
  it("keeps its entries, in order, as it grows", () => {
    const table = Table.create(0);
    for (let i = 0; i < 200; i++) setInt(table.add(text("key " + i.toString())), i);
    for (let i = 0; i < 200; i++) expect(intOf(table.find(text("key " + i.toString())))).toBe(i);
    expect(textOf(table.keyAt(199))).toBe("key 199");
    expect(table.find(text("key 200"))).toBe(0);
  });

  it("finds a number by its value", () => {
    const table = Table.create(100);
    const value = table.add(int(3));
    table.add(int(-1));
    expect(table.find(double(3))).toBe(value);
    expect(table.find(int(3, Tag.Uint))).toBe(value);
    expect(table.find(int(-1, Tag.Uint))).toBe(0);
  });
});

describe("sorting", () => {
  it("is stable", () => {
    const keys = allocateCells(4);
    for (let i = 0; i < 4; i++) copy(cellAt(keys, i), int(1 - (i % 2)));
    const order = sortedOrder(keys, 4);
    expect([load<i32>(order), load<i32>(order, 4), load<i32>(order, 8), load<i32>(order, 12)]).toStrictEqual([
      1, 3, 0, 2,
    ]);
  });
});

describe("time", () => {
  it("finds the year of its first and last day", () => {
    for (let year = 1; year <= 9999; year += 37) {
      expect(yearOfDay(firstDayOfYear(year))).toBe(year);
      expect(yearOfDay(firstDayOfYear(year + 1) - 1)).toBe(year);
    }
  });

  it("reads a timestamp with an offset, and no day that does not exist", () => {
    const out = cell();
    const valid = text("1970-01-01T01:00:01.000000002+01:00");
    expect(parseTimestamp(out, lowOf(valid), sizeOf(valid))).toBe(true);
    expect(intOf(out)).toBe(1);
    expect(sizeOf(out)).toBe(2);
    const invalid = text("1900-02-29T00:00:00Z");
    expect(parseTimestamp(out, lowOf(invalid), sizeOf(invalid))).toBe(false);
    expect(daysInMonth(2000, 1)).toBe(29);
  });

  it("reads a duration of several units", () => {
    const out = cell();
    const written = text("-1m1.5s2ns");
    expect(parseDuration(out, lowOf(written), sizeOf(written))).toBe(true);
    expect(intOf(out)).toBe(-61_500_000_002);
  });
});

function skipped(json: string): i32 {
  const document = text(json);
  store<usize>(State.JsonStart, lowOf(document));
  store<usize>(State.JsonEnd, lowOf(document) + sizeOf(document));
  store<usize>(State.JsonNesting, allocate(sizeOf(document) + 1));
  return <i32>(skipValue(lowOf(document)) - lowOf(document));
}

describe("the JSON scanner", () => {
  it("finds the end of a value", () => {
    expect(skipped('{"a":[1e3,"\\"]}",{}],"b":null},next')).toBe(30);
  });

  it("rejects brackets that do not pair", () => {
    expect(() => {
      skipped('{"a":[1}]');
    }).toThrow();
  });
});
