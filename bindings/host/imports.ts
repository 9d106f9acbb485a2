// The functions that `assembly/core/host.ts` declares.
import { Cost } from "../../assembly/shared/costs.js";
import { type JsonFault, Limit } from "../../assembly/shared/faults.js";
import { Kind, Tag } from "../../assembly/shared/layout.js";
import { messageOf } from "../base/describe.js";
import { formatPlain, formatRounded, parseDouble } from "../base/numbers.js";
import { DYN } from "../code/type.js";
import { doubleOf, highOf, intOf, setBool, setCell, setDouble, tagOf } from "../machine/cells.js";
import { current } from "../machine/evaluation.js";
import { typeOfCell, typeOfObject, valueAt } from "../machine/handles.js";
import { memory, refreshViews } from "../machine/memory.js";
import { Interrupt, charge } from "../machine/meter.js";
import { writeFailure } from "../marshal/failures.js";
import { Style, fromCell } from "../marshal/from-cell.js";
import { decodeAt, readString, writeString } from "../marshal/strings.js";
import { prefetchElements, prefetchRows } from "../prefetch/prefetch.js";
import { JsonSyntax } from "../report/json-errors.js";
import { call } from "./calls.js";
import { entry, findItem, item, items, mapKeys, mapSize } from "./containers.js";
import { currentCall } from "./context.js";
import { compareInstance, instanceText } from "./instances.js";
import { textImports } from "./text.js";
import { chargeNewZone, zoneOffset } from "./time-zones.js";
import { variable } from "./variables.js";

const LIMITS = {
  [Limit.Cost]: "cost",
  [Limit.TotalCost]: "totalCost",
  [Limit.Memory]: "memory",
  [Limit.DataDepth]: "dataDepth",
} as const;

/** `%s` writes a duration's seconds as a double, rounded as Go's `Duration.Seconds` rounds them. */
const secondsOf = (nanos: bigint): number => Number(nanos / 1_000_000_000n) + Number(nanos % 1_000_000_000n) / 1e9;

function scalarText(cell: number, verb: string, precision: number): string {
  const tag = tagOf(cell);
  if (tag === Tag.Duration && verb === "s") return `${formatPlain(secondsOf(intOf(cell)))}s`;
  if (tag === Tag.Timestamp || tag === Tag.Duration) return String(fromCell(cell, DYN, Style.Public));
  if (verb !== "e" && verb !== "f") return verb === "s" ? formatPlain(doubleOf(cell)) : String(doubleOf(cell));
  const value = tag === Tag.Int ? intOf(cell) : tag === Tag.Uint ? BigInt.asUintN(64, intOf(cell)) : doubleOf(cell);
  return formatRounded(value, precision, verb === "e");
}

export const imports = {
  variable,
  entry,
  mapSize,
  mapKeys,
  item,
  items,
  findItem,
  compareInstance,
  instanceText,
  prefetchElements,
  prefetchRows,
  ...textImports,
  call,

  exceed(limit: Limit): never {
    throw new Interrupt(LIMITS[limit]);
  },

  rejectJson(fault: JsonFault, offset: number): never {
    throw new JsonSyntax(fault, offset);
  },

  grown(): void {
    memory.hasGrown = current.needsTidying = true;
    refreshViews();
  },

  objectsEqual(out: number, a: number, b: number): void {
    const { name, host } = typeOfObject(a);
    try {
      setBool(
        out,
        name === typeOfObject(b).name && host?.equals(valueAt(highOf(a)), valueAt(highOf(b)), charge) === true,
      );
    } catch (thrown) {
      if (thrown instanceof Interrupt) throw thrown;
      charge(Cost.HostThrow);
      writeFailure(out, {
        code: "host_function",
        summary: `equality of ${name}: ${messageOf(thrown)}`,
        cause: { cause: thrown },
      });
    }
  },

  objectIsZero(object: number): number {
    return Number(typeOfObject(object).host?.message?.isZero(valueAt(highOf(object))) === true);
  },

  namedType(out: number, value: number): number {
    const { kind, name } = tagOf(value) === Tag.Object ? typeOfObject(value) : typeOfCell(value);
    if (kind === Kind.Map || name === "") return 0;
    writeString(out, name);
    memory.u8[out] = Tag.Type;
    return 1;
  },

  formatScalar(out: number, value: number, verb: number, precision: number): void {
    writeString(out, scalarText(value, String.fromCharCode(verb), precision));
  },

  parseDouble(out: number, text: number, size: number): void {
    const value = parseDouble(decodeAt(text, size));
    if (value === undefined) setCell(out, Tag.Absent);
    else setDouble(out, value, Tag.Double);
  },

  zoneOffset(zone: number, seconds: number): number {
    const name = readString(zone);
    chargeNewZone(currentCall(), name, charge);
    return zoneOffset(name, seconds);
  },

  trace(value: number, id: number): void {
    current.scratch?.onTrace?.(id, value);
  },

  ruleFailed(error: number): void {
    current.onRuleError?.(error);
  },
};
