// Rows for host overloads whose work follows from the sizes of their arguments.
import { Cost } from "../../assembly/shared/costs.js";
import { quote } from "../../bindings/base/describe.js";
import { lengthOf } from "../../bindings/base/length.js";
import type { Call, FunctionDeclaration, Implementation } from "../../bindings/code/declarations.js";
import { hosted } from "./data/rows.js";

type BySizes = (...sizes: number[]) => number;

export interface Price {
  /** Must not fall as a size grows. */
  readonly cost: number | BySizes;
  /** The most characters, bytes or elements of the result. */
  readonly size?: number | BySizes;
  /** What a call allocates, if that can be much. */
  readonly bytes?: BySizes;
}

/** A value that was parsed from text of any length, and keeps parts of it. Its size is that of the text. */
export abstract class Parsed {
  /** The same for equal values. */
  abstract readonly identity: string;
  abstract readonly text: string;

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

export function areSame(a: Parsed, b: Parsed, charge: (cost: number) => void): boolean {
  charge(Math.floor(Math.min(a.identity.length, b.identity.length) / Cost.BytesPerUnit));
  return a.identity === b.identity;
}

function sizeOf(value: unknown): number {
  if (value instanceof Parsed) return value.text.length;
  return typeof value === "string" || value instanceof Uint8Array || Array.isArray(value) ? lengthOf(value) : 0;
}

const amount = (rule: number | BySizes, sizes: number[]): number => (typeof rule === "number" ? rule : rule(...sizes));

/** A pure overload, in the exact form. One price serves for the charge before each call and for the estimate. */
export function priced(
  { cost, size, bytes }: Price,
  impl: Implementation,
  description: string,
  example: string,
): FunctionDeclaration {
  function metered(this: Call, ...args: unknown[]): unknown {
    const sizes = args.map(sizeOf);
    this.charge(amount(cost, sizes));
    if (bytes) this.reserve(bytes(...sizes));
    return impl.apply(this, args);
  }
  return hosted(metered, description, example, {
    estimate: (...sizes) => ({ cost: amount(cost, sizes), size: size === undefined ? size : amount(size, sizes) }),
  });
}

/** What a parser gives for text that it does not accept. It is no exception, so that a test such as `isIP` is cheap. */
export class Refusal {
  readonly reason: string;

  constructor(reason: string) {
    this.reason = reason;
  }
}

export function accepted<T>(parsed: T | Refusal, text: string, what: string): T {
  if (parsed instanceof Refusal) throw new Error(`${quote(text)} is not ${what}: ${parsed.reason}`);
  return parsed;
}
