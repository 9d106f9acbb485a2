// Paths into the input, as text: `request.headers["x-id"]`, `items[0].price`, `users.*.age`.
import { Builtin } from "../../assembly/shared/builtins.js";
import { Uint } from "../../bindings/base/classes.js";
import { describe, isIdentifier } from "../../bindings/base/describe.js";
import { Double } from "../../bindings/base/exact.js";
import { Code, type Node, soleBuiltin } from "../../bindings/code/nodes.js";

export const ANY = Symbol("any key");

export type Key = string | bigint | boolean;
export type Step = Key | typeof ANY;

/** The key that a value in the exact form finds, if it can find one. Equal numbers find the same. */
export function keyOf(value: unknown): Key | undefined {
  if (value instanceof Uint) return value.value;
  if (value instanceof Double) return Number.isInteger(value.value) ? BigInt(value.value) : undefined;
  return typeof value === "string" || typeof value === "bigint" || typeof value === "boolean" ? value : undefined;
}

/** `a[?k]` or `a.?k`, whatever the option `nulls` says. */
export function isOptionalIndexing(node: Node): boolean {
  const builtin = soleBuiltin(node);
  return builtin === Builtin.OptionalIndex || builtin === Builtin.NonNullIndex;
}

export const isIndexing = (node: Node): boolean => soleBuiltin(node) === Builtin.Index || isOptionalIndexing(node);

/** `has(a.b)`, whatever the option `nulls` says. */
export const isPresenceTest = (node: Node): boolean =>
  node.code === Code.Has || soleBuiltin(node) === Builtin.HasNonNull;

/** The key that a node takes from its first operand, if the source gives it. */
export function fixedKeyOf(node: Node): Key | undefined {
  if (node.code === Code.Select || node.code === Code.Has) return node.key;
  const key = node.operands.at(1);
  return (isIndexing(node) || isPresenceTest(node)) && key?.code === Code.Constant ? keyOf(key.value) : undefined;
}

function formatStep(step: Step): string {
  if (step === ANY) return ".*";
  if (typeof step !== "string") return `[${step}]`;
  return isIdentifier(step) ? `.${step}` : `[${JSON.stringify(step)}]`;
}

export function formatPath([variable, ...steps]: readonly Step[]): string {
  return String(variable) + steps.map(formatStep).join("");
}

const STEP = /\.(\*|\w+)|\[(\*|-?\d{1,20}|true|false|"(?:[^"\\]|\\.)*"|'[^'\\]*')\]/y;

function parseStep(name: string | undefined, index: string): Step {
  if (name === "*" || index === "*") return ANY;
  if (name !== undefined) return /^\d{1,20}$/.test(name) ? BigInt(name) : name;
  if (index.startsWith("'")) return index.slice(1, -1);
  return /^[-\d]/.test(index) ? BigInt(index) : (JSON.parse(index) as Key);
}

export function parsePath(path: unknown): Step[] {
  if (typeof path !== "string") throw new TypeError(`An unknown path is a string, not ${describe(path)}`);
  const text = `.${path}`;
  const steps: Step[] = [];
  for (let at = 0; at < text.length; at = STEP.lastIndex) {
    STEP.lastIndex = at;
    const parts = STEP.exec(text);
    try {
      if (parts) steps.push(parseStep(parts[1], parts[2]));
      else throw new SyntaxError("no step");
    } catch (cause) {
      throw new TypeError(
        `The unknown path ${describe(path)} is not valid at character ${Math.max(at, 1)}. Write it as a.b, a["b-c"], a[0] or a.*`,
        { cause },
      );
    }
  }
  return steps;
}
