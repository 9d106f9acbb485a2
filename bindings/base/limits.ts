/** Bounds on an expression and on each evaluation. Passing one is an error that no expression can absorb. */
export interface Limits {
  /** Code points of an expression. */
  sourceLength: number;
  /** Nesting of an expression, and of evaluations that host functions start. */
  depth: number;
  /** Work of one evaluation: about 1 for an operation or an element, 0.1 for a character. */
  cost: number;
  /** Work of all the rules of one match together. */
  totalCost: number;
  /** Instructions of one regular expression, with its repeats expanded. */
  regexSize: number;
  /** Bytes of one evaluation, input and result included. */
  memory: number;
  /** Nesting of a value that is read, compared or returned. */
  dataDepth: number;
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  sourceLength: 100_000,
  depth: 250,
  cost: 10_000_000,
  totalCost: 100_000_000,
  regexSize: 20_000,
  memory: 64 * 2 ** 20,
  dataDepth: 1000,
};

/** A policy file may be this many times as long as one expression. */
export const POLICY_LENGTH_FACTOR = 5;

/** A larger setting counts as this, which is what the call stack and 32-bit addresses can bear. */
const HIGHEST: Partial<Limits> = { depth: 1000, dataDepth: 1_000_000, memory: 2 ** 31 - 2 ** 27 };

export function withLimits(base: Readonly<Limits>, changes: Partial<Limits> | undefined): Readonly<Limits> {
  if (changes === undefined) return base;
  const limits = { ...base };
  for (const name of Object.keys(changes) as (keyof Limits)[]) {
    const value = changes[name];
    if (!Object.hasOwn(base, name)) {
      throw new TypeError(`Unknown limit "${name}". The limits are ${Object.keys(base).join(", ")}`);
    }
    if (value === undefined) continue;
    if (typeof value !== "number" || !(value >= 0)) {
      throw new TypeError(`limits.${name} must be a number from 0 to Infinity, not ${String(value)}`);
    }
    limits[name] = Math.min(value, HIGHEST[name] ?? Infinity);
  }
  return limits;
}

const EXCESS: Record<keyof Limits, string> = {
  sourceLength: "the expression is too long",
  depth: "nested too deeply",
  cost: "the evaluation costs too much",
  totalCost: "the rules together cost too much",
  regexSize: "the regular expression is too large",
  memory: "the evaluation needs too much memory",
  dataDepth: "a value is nested too deeply, or contains itself",
};

export function describeExcess(limit: keyof Limits, limits: Readonly<Limits>): string {
  const advice =
    limits[limit] === HIGHEST[limit]
      ? "that is the most that it can be"
      : `set the option { limits: { ${limit} } } to raise it`;
  return `${EXCESS[limit]}: limits.${limit} is ${limits[limit]}; ${advice}`;
}
