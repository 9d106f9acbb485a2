// Writes one attempt at a residual, and notes what it needs.
import { Numbers } from "../../../assembly/shared/layout.js";
import { isExact } from "../../../bindings/base/exact.js";
import type { Span } from "../../../bindings/base/source.js";
import type { Settings } from "../../../bindings/code/nodes.js";
import { exactOf, hasFailed, holdsNamedRecord, isOpaqueCell } from "../../../bindings/internal.js";
import type { Declarations } from "../../check/declarations.js";
import type { Expr } from "../../syntax/ast.js";
import { LiteralWriter, asDyn, asInput, holdsMoreThanData, ident } from "./literals.js";
import { AS_VALUE, type Known, type Part, type Use, isKnown } from "./parts.js";

/** Thrown when the residual grows too large, or has a part that cannot be written. */
export const UNWRITABLE = Symbol("unwritable");

export interface Manner {
  /** Loops stay loops, where they could be unrolled. */
  readonly keepsLoops: boolean;
  /** Whether, within this operation, what has gained a narrower type than it had is to be wrapped in `dyn()`. */
  readonly loosens: (span: Span) => boolean;
}

export interface Surroundings {
  readonly declarations: Declarations;
  readonly settings: Settings;
  /** The names that a new variable cannot have. */
  readonly words: ReadonlySet<string>;
}

/** In characters, unless `limits.sourceLength` is less. */
const MAX_LENGTH = 100_000;
/** What reading one value for a literal may cost. */
const MAX_READ = 20_000;
/** After so many values have proved too large or unfit, only small ones are tried. */
const MAX_MISSES = 20;

export class Writer {
  readonly unknowns = new Set<string>();
  /** The variables that the residual names, and whether it needs the known value of each. */
  readonly variables = new Map<string, boolean>();
  /** New variables, for known values that have no literal. */
  readonly made = new Map<string, unknown>();
  /** The macros' variables that have been written since each was declared. Two of them may share a name. */
  readonly locals = new Set<Part>();
  /** How many of the calls that were written have an operand that the checker made adaptive. */
  adaptingCalls = 0;
  readonly manner: Manner;
  readonly #around: Surroundings;
  readonly #names = new Map<Known, string>();
  #room: number;
  #depth = 0;
  #misses = 0;
  #isLoose: boolean;

  constructor(around: Surroundings, manner: Manner) {
    this.#around = around;
    this.manner = manner;
    this.#room = Math.min(MAX_LENGTH, around.settings.limits.sourceLength);
    this.#isLoose = manner.loosens({ start: 0, end: 0 });
  }

  write(part: Part, use: Use = AS_VALUE): Expr {
    if (--this.#room < 0 || ++this.#depth > 3 * this.#around.settings.limits.depth) throw UNWRITABLE;
    const expr = isKnown(part)
      ? this.narrowed(this.#literal(part, use) ?? this.#newVariable(part) ?? part.origin(this, use))
      : part.write(this, use);
    this.#depth--;
    return expr;
  }

  /** Counts text that is copied from the source. */
  copy({ start, end }: Span): void {
    this.#room -= end - start;
  }

  /** For an expression whose static type may be narrower than that of what it replaces. */
  narrowed(expr: Expr): Expr {
    return this.#isLoose ? asDyn(expr) : expr;
  }

  within<T>(operation: Span, write: () => T): T {
    const wasLoose = this.#isLoose;
    this.#isLoose ||= this.manner.loosens(operation);
    const written = write();
    this.#isLoose = wasLoose;
    return written;
  }

  mention(variable: string, needsValue: boolean): void {
    this.variables.set(variable, needsValue || this.variables.get(variable) === true);
  }

  #read({ cell }: Known, isDeep: boolean): unknown {
    if (hasFailed(cell)) return undefined;
    return exactOf(cell, isDeep, this.#misses < MAX_MISSES ? MAX_READ : 100);
  }

  #literal(part: Known, { comparedWith }: Use): Expr | undefined {
    const shallow = this.#read(part, false);
    const isHostData = shallow !== undefined && !isExact(shallow);
    const value = isHostData ? this.#read(part, true) : shallow;
    const literals = new LiteralWriter(this.#around.declarations, comparedWith, isHostData);
    const expr = value === undefined || holdsNamedRecord(part.cell) ? undefined : literals.write(value);
    const isShort = expr !== undefined && literals.size <= Math.max(100, this.#room / 2);
    const fits = isShort && !(isHostData && holdsMoreThanData(shallow, this.#around.settings.types));
    if (fits) this.#room -= literals.size;
    else this.#misses++;
    return fits ? expr : undefined;
  }

  /** Only an Env without declared variables takes a new one. */
  #newVariable(part: Known): Expr | undefined {
    const { declarations, settings, words } = this.#around;
    if (part.isPlace || declarations.isClosed) return undefined;
    let name = this.#names.get(part);
    if (name === undefined) {
      const value = asInput(this.#read(part, false), settings.numbers === Numbers.Adaptive);
      if (value === undefined || (isOpaqueCell(part.cell) && !settings.types.claims(value as object))) return undefined;
      name = `_known${this.made.size + 1}`;
      while (words.has(name)) name += "_";
      this.#names.set(part, name);
      this.made.set(name, value);
    }
    return ident(name);
  }
}
