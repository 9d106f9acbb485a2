// Writes an image into the VM's memory, at the top of the arena.
import {
  Frame,
  Kind,
  Layout,
  PlanId,
  PlanRecord,
  RuleIndex,
  RuleTable,
  State,
  Tag,
  TypeRecord,
} from "../../assembly/shared/layout.js";
import { Double, exactList } from "../base/exact.js";
import { DEFAULT_LIMITS, withLimits } from "../base/limits.js";
import { DYN, takesNull, takesObject } from "../code/type.js";
import type { Static } from "../link/assembler.js";
import type { Guard } from "../link/image.js";
import { typesWithin } from "../link/plan.js";
import { lowOf, setCell, setWhole, sizeOf, unitsOf } from "../machine/cells.js";
import { current } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { allocate, allocateCells, memory } from "../machine/memory.js";
import { toCell } from "../marshal/to-cell.js";

/** Constants were within their limits when they were compiled or verified. */
const UNLIMITED = withLimits(DEFAULT_LIMITS, { cost: Infinity, memory: Infinity, dataDepth: Infinity });

function put(address: number, value: number): void {
  memory.i32[address >> 2] = value;
}

function allocateZeroed(size: number): number {
  const start = allocate(size);
  memory.u8.fill(0, start, start + size);
  return start;
}

function writeWords(words: ArrayLike<number>): number {
  const start = allocate(words.length * 4);
  memory.i32.set(words, start >> 2);
  return start;
}

/** A map from each key to the cell that `fill` writes. Returns the length of the longest string key. */
function writeTable<T>(
  cell: number,
  entries: readonly (readonly [unknown, T])[],
  fill: (cell: number, value: T) => void,
): number {
  const key = allocateCells(1);
  let longest = 0;
  memory.exports.newMap(cell, entries.length);
  for (const [name, value] of entries) {
    toCell(key, name, DYN);
    if (typeof name === "string") longest = Math.max(longest, unitsOf(key));
    fill(memory.exports.putKey(cell, key), value);
  }
  return longest;
}

function writeStatic(cell: number, entry: Static): void {
  if (entry.kind === "value") toCell(cell, entry.value, DYN);
  else if (entry.kind === "set") {
    const longest = writeTable(
      cell,
      entry.value.map((member) => [member, 0] as const),
      setWhole,
    );
    setCell(cell, Tag.Map, 0, lowOf(cell), longest);
  } else if (entry.kind === "shape") {
    writeTable(
      cell,
      entry.value.keys.map((key) => [key, 0] as const),
      setWhole,
    );
    setCell(cell, Tag.Map, entry.id, lowOf(cell));
  } else {
    setCell(cell, Tag.Bytes, 0, writeWords(entry.value));
    toCell(cell + Layout.Cell, entry.source, DYN);
  }
}

function writePlan(executable: Executable): number {
  const { paths } = executable.image.access;
  const table = allocateZeroed(paths.length * PlanRecord.Size);
  for (let id: number = PlanId.Activation; id < paths.length; id++) {
    const path = paths[id];
    const record = table + id * PlanRecord.Size;
    put(record + PlanRecord.Value, path.value);
    put(record + PlanRecord.Test, path.test);
    put(record + PlanRecord.End, path.end);
    put(record + PlanRecord.Use, path.use);
    put(record + PlanRecord.RowSize, path.rowSize);
    put(record + PlanRecord.IsOftenSearched, Number(path.isOftenSearched));
    if (!path.parent) continue;
    const parent = table + path.parent.id * PlanRecord.Size;
    toCell(record + PlanRecord.Key, path.key, DYN);
    put(record + PlanRecord.Parent, path.parent.id);
    memory.i32[(parent + PlanRecord.KeyLengths) >> 2] |= 1 << sizeOf(record + PlanRecord.Key);
  }
  for (const { id, children } of executable.readsJson ? paths : []) {
    if (children.size > 0)
      writeTable(table + id * PlanRecord.Size + PlanRecord.Children, [...children], (cell, child) =>
        setWhole(cell, child.id),
      );
  }
  return table;
}

/** Every type that the variables lead to. */
function writeTypes(executable: Executable): number {
  const reached = typesWithin(executable.image.access.variables);
  for (const type of reached) executable.shared.typeId(type);
  const table = allocateZeroed(executable.shared.types.length * TypeRecord.Size);
  for (const type of reached) {
    const record = table + executable.shared.typeId(type) * TypeRecord.Size;
    put(record + TypeRecord.Kind, type.kind);
    put(record + TypeRecord.TakesObject, Number(takesObject(type)));
    put(record + TypeRecord.TakesNull, Number(takesNull(type)));
    if (type.kind === Kind.Record)
      writeTable(record + TypeRecord.Fields, [...(type.fields ?? [])], (cell, field) =>
        setWhole(cell, executable.shared.typeId(field)),
      );
    else if (type.kind !== Kind.Host)
      put(record + TypeRecord.Inner, executable.shared.typeId(type.params.at(-1) ?? DYN));
  }
  return table;
}

/** Equal numbers share a key, whatever their types. */
function indexKey(literal: unknown): unknown {
  return literal instanceof Double && Number.isInteger(literal.value)
    ? BigInt(literal.value)
    : literal instanceof Double
      ? literal.value
      : literal;
}

function writeRules(executable: Executable, guards: readonly (Guard | undefined)[]): number {
  const count = guards.length;
  const always = new Int32Array(((count >> 6) + 1) * 2);
  const costs = [0];
  const indexes = new Map<number, { all: bigint[]; byLiteral: Map<unknown, bigint[]> }>();
  for (let rule = 0; rule <= count; rule++) {
    const guard = guards.at(rule);
    costs.push(costs[rule] + (guard?.cost ?? 0));
    if (!guard) {
      always[rule >> 5] |= 1 << rule;
      continue;
    }
    const index = indexes.get(guard.slot) ?? { all: [], byLiteral: new Map<unknown, bigint[]>() };
    indexes.set(guard.slot, index);
    index.all.push(BigInt(rule));
    for (const key of guard.literals.map(indexKey)) {
      if (!index.byLiteral.has(key)) index.byLiteral.set(key, []);
      index.byLiteral.get(key)?.push(BigInt(rule));
    }
  }

  const table = allocateZeroed(RuleTable.Size);
  let record = allocateZeroed(indexes.size * RuleIndex.Size);
  put(table + RuleTable.Count, count);
  put(
    table + RuleTable.Entries,
    writeWords(executable.image.entries.map((word) => executable.image.frameSize + word * 4)),
  );
  put(table + RuleTable.GuardCosts, writeWords(costs));
  put(table + RuleTable.Always, writeWords(always));
  put(table + RuleTable.Indexes, record);
  put(table + RuleTable.IndexCount, indexes.size);
  const writeList = (cell: number, rules: bigint[]): void => void toCell(cell, exactList(rules), DYN);
  for (const [slot, { all, byLiteral }] of indexes) {
    writeTable(
      record + RuleIndex.Rules,
      [...byLiteral].map(([key, rules]) => [typeof key === "number" ? new Double(key) : key, rules] as const),
      writeList,
    );
    writeList(record + RuleIndex.All, all);
    put(record + RuleIndex.Slot, slot);
    record += RuleIndex.Size;
  }
  return table;
}

/** Returns the address of the image's frame. The caller sets the limits again afterwards. */
export function loadImage(executable: Executable): number {
  current.executable = executable;
  current.limits = UNLIMITED;
  memory.f64[State.Budget >> 3] = Infinity;
  put(State.MemoryEnd, UNLIMITED.memory);
  memory.exports.updateCeiling();
  const literals = (current.loadedLiterals = new Map<string, number>());
  for (const text of executable.image.literals) literals.set(text, literals.size);
  try {
    const frame =
      allocateZeroed(executable.image.staticSize + executable.image.frameSize) + executable.image.staticSize;
    writeWords(executable.image.code);
    for (const entry of executable.image.statics) writeStatic(frame + entry.cell, entry);
    put(frame + Frame.Entry, executable.image.frameSize);
    put(
      frame + Frame.TakesText,
      Number(executable.resultType.kind === Kind.Dyn || executable.resultType.kind === Kind.String),
    );
    put(frame + Frame.Numbers, executable.image.settings.numbers);
    put(frame + Frame.Plan, writePlan(executable));
    if (executable.readsJson) put(frame + Frame.Types, writeTypes(executable));
    if (executable.image.guards) put(frame + Frame.Rules, writeRules(executable, executable.image.guards));
    executable.texts = [...literals.keys()];
    return frame;
  } finally {
    current.loadedLiterals = undefined;
  }
}
