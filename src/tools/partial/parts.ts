// What partial evaluation makes of a subexpression.
import type { Type } from "../../../bindings/code/type.js";
import type { Cell } from "../../../bindings/internal.js";
import type { Expr } from "../../syntax/ast.js";
import type { Key, Step } from "../paths.js";
import type { Writer } from "./writer.js";

/** What the place of a subexpression lets it be simplified to. */
export interface Use {
  /** Anything but a bool fails there. */
  readonly isTest?: boolean;
  /** It is only compared or looked up, so equal values are as good. This is the type of the other side. */
  readonly comparedWith?: Type;
}

export const AS_VALUE: Use = {};
export const AS_TEST: Use = { isTest: true };

/** Writing waits until the end, since most parts are dropped, and a residual may have to be written in another way. */
export type Write = (writer: Writer, use: Use) => Expr;

/** A value or an error. */
export interface Known {
  readonly cell: Cell;
  /** An expression that gives it, for when no literal does. */
  readonly origin: Write;
  /** Whether that is a path which the unknown values cannot replace. */
  readonly isPlace: boolean;
}

/** A container of the input, with something unknown in it. */
export interface Mixed {
  readonly variable: string;
  readonly path: readonly Key[];
  /** The unknown paths that lead into it. */
  readonly patterns: readonly (readonly Step[])[];
  /** What the input has at the path. */
  readonly given: () => Cell;
  /** The path alone, with no mention of what it needs. */
  readonly place: Write;
}

/** Something that depends on an unknown. */
export interface Open {
  readonly cell?: undefined;
  readonly write: Write;
  readonly isBool: boolean;
  /** Whether it is a path, which costs nothing to repeat. */
  readonly isPath?: boolean;
  readonly mixed?: Mixed;
  /** Of `optional.of(content)`. */
  readonly content?: Part;
}

export type Part = Known | Open;

export const isKnown = (part: Part): part is Known => part.cell !== undefined;

export function lazy<T>(make: () => T): () => T {
  let made: { value: T } | undefined;
  return () => (made ??= { value: make() }).value;
}

/** The variables of the enclosing macros. */
export class Scope {
  /** The names of those that the residual declares as well. */
  readonly names: readonly string[];
  /** Nothing is evaluated: the code is written as it is, but for the values of these variables. */
  readonly isQuoting: boolean;
  readonly #locals: readonly (() => Part)[];

  constructor(locals: readonly (() => Part)[] = [], names: readonly string[] = [], isQuoting = false) {
    this.#locals = locals;
    this.names = names;
    this.isQuoting = isQuoting;
  }

  local(distance: number): Part {
    return this.#locals[this.#locals.length - 1 - distance]();
  }

  with(local: () => Part, name?: string): Scope {
    return new Scope([...this.#locals, local], name === undefined ? this.names : [...this.names, name], this.isQuoting);
  }

  quoting(): Scope {
    return new Scope(this.#locals, this.names, true);
  }
}
