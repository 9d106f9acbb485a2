// Has the VM compute all that does not depend on the row, in one session and under one budget.
import { Builtin } from "../../../assembly/shared/builtins.js";
import { Duration, Timestamp, Uint, durationToNanos } from "../../../bindings/base/classes.js";
import { quote } from "../../../bindings/base/describe.js";
import { Double } from "../../../bindings/base/exact.js";
import { ADAPT_OR_DECLARE, classesOf, isMap, isPlain } from "../../../bindings/base/objects.js";
import type { Span } from "../../../bindings/base/source.js";
import { Code, Form, type LoopNode, type Node, boundIn } from "../../../bindings/code/nodes.js";
import {
  type Cell,
  Executable,
  type Session,
  cellOf,
  choiceOf,
  copyOf,
  exactOf,
  hasFailed,
  hole,
  isListCell,
  isMapCell,
  isOpaqueCell,
} from "../../../bindings/internal.js";
import { Image } from "../../../bindings/link/image.js";
import { IN } from "../../syntax/operators.js";
import { Listing, closed, listingOf } from "../partial/pieces.js";
import { refuse } from "./errors.js";
import { ERROR, type Known, NULL, type Value, known } from "./values.js";

/** A node of the program, with the pieces of code that the VM can run for it. */
export interface Term {
  readonly node: Node;
  readonly operands: readonly Term[];
  readonly readsRow: boolean;
  /** The variables of enclosing macros that it reads, by their distance. */
  readonly free: readonly number[];
  /** The piece that evaluates all of it, given its free variables. */
  whole?: number;
  /** The piece that does its own operation, given its operands. */
  step?: number;
}

/** A copy of a node's whole subtree is made at most this many times over, so that the pieces stay linear in size. */
const MAX_COPIES = 4;
const VALUE_COST = 10;

/** A program, cut into pieces for one set of row variables. */
export class Pieces {
  readonly root: Term;
  readonly executable: Executable;
  readonly nodeCount: number;
  readonly equality: number;
  readonly membership: number;
  readonly listing: number;
  readonly #nodes: Node[] = [];

  constructor(image: Image, isRow: (variable: string) => boolean) {
    const [unit] = image.units;
    const span: Span = { start: unit.root.start, end: unit.root.end };
    let count = 0;
    function toTerm(node: Node): Term {
      count++;
      const operands = node.operands.map(toTerm);
      const free = new Set(node.code === Code.Local ? [node.distance] : []);
      operands.forEach((operand, i) => {
        for (const distance of operand.free) if (distance >= boundIn(node, i)) free.add(distance - boundIn(node, i));
      });
      const readsRow = node.code === Code.Variable ? isRow(node.name) : operands.some((each) => each.readsRow);
      return { node, operands, readsRow, free: [...free] };
    }
    this.root = toTerm(unit.root);
    this.nodeCount = count;
    this.#cut(this.root, 0, Infinity);
    const operands = [hole(0, span), hole(1, span)];
    this.equality = this.#add({ code: Code.Call, operands, ...span, name: "_==_", targets: [Builtin.Equal] });
    this.membership = this.#add({ code: Code.Call, operands, ...span, name: IN, targets: [Builtin.In] });
    const loop: LoopNode = { code: Code.Loop, operands, ...span, form: Form.All, hasKey: true };
    this.listing = this.#add(listingOf(loop));
    this.executable = new Executable(new Image([{ ...unit, root: choiceOf(this.#nodes, span) }], image.settings));
  }

  #add(node: Node): number {
    return this.#nodes.push(node) - 1;
  }

  /**
   * A term whose free variables turn out to depend on the row is taken apart. Its operands then run whole where they
   * can. A loop needs a piece for that, and any other operation can be done step by step.
   */
  #cut(term: Term, copies: number, outerFree: number): void {
    const { node, operands, readsRow, free } = term;
    if (node.code === Code.Local) return;
    const isLoop = node.code === Code.Loop || node.code === Code.Fold;
    const isWorthCopying = (free.length < outerFree || isLoop) && copies < MAX_COPIES;
    if (!readsRow && (free.length === 0 || isWorthCopying)) term.whole = this.#add(closed(node));
    if (!readsRow && free.length === 0) return;
    if (!isLoop && node.code !== Code.Bind && operands.length > 0)
      term.step = this.#add({ ...node, operands: node.operands.map((operand, i) => hole(i, operand)) } as Node);
    for (const operand of operands)
      this.#cut(operand, copies + Number(term.whole !== undefined), readsRow ? Infinity : free.length);
  }
}

function decode(cell: Cell, session: Session): Known {
  if (hasFailed(cell)) return ERROR;
  if (isListCell(cell) || isMapCell(cell)) return known(isListCell(cell) ? "list" : "map");
  if (isOpaqueCell(cell)) return known("other");
  const value = exactOf(cell, false, Infinity);
  if (value === undefined) session.exceed("cost");
  if (value === null) return NULL;
  if (typeof value === "boolean") return known("bool", value);
  if (typeof value === "string") return known("string", value);
  if (typeof value === "bigint") return known("int", value);
  if (value instanceof Uint) return known("uint", value.value);
  if (value instanceof Double) return known(value.isAdaptive ? "adaptive" : "double", value.value);
  if (value instanceof Duration) return known("duration", durationToNanos(value));
  if (value instanceof Timestamp) return known("timestamp", value.seconds * 1_000_000_000n + BigInt(value.nanos));
  return known("other");
}

/** One value of each kind of column, in the exact form. */
function sampleOf(kind: Value["kind"]): unknown {
  if (kind === "timestamp") return new Timestamp(0n, 0);
  if (kind === "duration") return new Duration(0n, 0);
  return kind === "string" ? "" : kind === "bool" ? true : kind === "list" ? null : 0n;
}

export class Evaluator {
  readonly #session: Session;
  readonly #pieces: Pieces;
  readonly #members = new Map<Known, [Known, Known][]>();

  constructor(session: Session, pieces: Pieces) {
    this.#session = session;
    this.#pieces = pieces;
  }

  #known(cell: Cell): Known {
    return { ...decode(cell, this.#session), cell };
  }

  /** The values that the translator makes itself are null, bools, numbers, strings and the error. */
  #cellOf(value: Known): Cell {
    if (value.cell !== undefined) return value.cell;
    if (value.kind === "error") {
      const notAList = cellOf(null);
      return this.#session.run(this.#pieces.listing, () => notAList);
    }
    return cellOf(typeof value.value === "number" ? new Double(value.value, value.kind === "adaptive") : value.value);
  }

  /** `holes` has gaps where the piece has no hole. */
  run(piece: number, holes: readonly Known[], onRead?: (id: number) => void): Known {
    const cells = holes.map((value) => this.#cellOf(value));
    return this.#known(this.#session.run(piece, (id) => (onRead?.(id), cells[id])));
  }

  equals(a: Known, b: Known): Known {
    return this.run(this.#pieces.equality, [a, b]);
  }

  hasKey(key: Known, map: Known): Known {
    return this.run(this.#pieces.membership, [key, map]);
  }

  /** Refuses a map for which `in` does more than to compare with its keys. */
  checkLookUps(map: Known): void {
    const lookUp = (key: string): Known => this.hasKey(known("string", key), map);
    const keys = new Set(this.membersOf(map).map(({ value }) => value));
    const cased = [...keys].find((key) => typeof key === "string" && !keys.has(key.toUpperCase())) as
      string | undefined;
    if (cased !== undefined && lookUp(cased.toUpperCase()).value === true)
      refuse("Headers find a name in any case, which has no translation to SQL");
    const object = exactOf(this.#cellOf(map), false, Infinity) ?? {};
    for (const prototype of isPlain(object) || isMap(object) ? [] : classesOf(object)) {
      const getter = Object.getOwnPropertyNames(prototype).find((name) => lookUp(name).kind === "error");
      if (getter !== undefined) refuse(`${quote(getter)} is an undeclared getter of this object; ${ADAPT_OR_DECLARE}`);
    }
  }

  /** Whether comparing the value with any of this kind is an error, as it is for some of the host's objects. */
  failsToCompare(value: Known, kind: Value["kind"]): boolean {
    if (value.kind !== "map" && value.kind !== "other") return value.kind === "error";
    return this.equals(value, this.#known(cellOf(sampleOf(kind)))).kind === "error";
  }

  /** The indexes or keys of a list or a map, each with its value. */
  entriesOf(container: Known): [Known, Known][] {
    const earlier = this.#members.get(container);
    if (earlier) return earlier;
    const cells: Cell[] = [];
    const [range, yes] = [this.#cellOf(container), cellOf(true)];
    const outcome = this.#session.run(this.#pieces.listing, (id: Listing, operand) => {
      if (id === Listing.Key || id === Listing.Value) cells.push(copyOf(operand));
      return id === Listing.Range ? range : yes;
    });
    if (hasFailed(outcome)) refuse(`the members of this ${container.kind} cannot be listed`);
    const entries: [Known, Known][] = [];
    for (let i = 0; i < cells.length; i += 2) entries.push([this.#known(cells[i]), this.#known(cells[i + 1])]);
    this.#members.set(container, entries);
    return entries;
  }

  /** What `in` and a loop with one variable see: a list's elements, or a map's keys. */
  membersOf(container: Known): Known[] {
    return this.entriesOf(container).map((entry) => entry[container.kind === "list" ? 1 : 0]);
  }

  /** Counts the work of looking through a value and writing it as a parameter. */
  chargeFor({ value }: Known): void {
    this.charge(VALUE_COST + (typeof value === "string" ? value.length >> 3 : 0));
  }

  charge(cost: number): void {
    this.#session.charge(cost);
  }
}
