// Rows for host overloads whose work follows from the sizes of their arguments.
import type { Call, FunctionDeclaration, Implementation } from "../../bindings/types/declarations.js";
import { quote } from "../../bindings/values/describe.js";

type BySizes = (...sizes: number[]) => number;

export interface Price {
  /** Must not fall as a size grows. */
  readonly cost: number | BySizes;
  /** The most characters, bytes or elements of the result. */
  readonly size?: number | BySizes;
  /** What a call allocates, if that can be much. */
  readonly bytes?: BySizes;
}

/** An estimate counts code points, and each may take this many UTF-16 units. */
export const UNITS_PER_POINT = 2;

function sizeOf(value: unknown): number {
  return typeof value === "string" || value instanceof Uint8Array || Array.isArray(value) ? value.length : 0;
}

const amount = (rule: number | BySizes, sizes: number[]): number => (typeof rule === "number" ? rule : rule(...sizes));

/** A pure overload, in the exact form. One price serves for the charge before each call and for the estimate. */
export function priced(
  { cost, size, bytes }: Price,
  impl: Implementation,
  description: string,
  example: string,
): FunctionDeclaration {
  return {
    impl(this: Call, ...args: unknown[]): unknown {
      const sizes = args.map(sizeOf);
      this.charge(amount(cost, sizes));
      if (bytes) this.reserve(bytes(...sizes));
      return impl.apply(this, args);
    },
    estimate(...sizes) {
      const units = sizes.map((each) => UNITS_PER_POINT * each);
      return { cost: Math.ceil(amount(cost, units)), size: size === undefined ? undefined : amount(size, sizes) };
    },
    pure: true,
    exact: true,
    description,
    example,
  };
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
