// Values as expressions, and as input.
import { Kind } from "../../../assembly/shared/layout.js";
import { CelType, Duration, Optional, Timestamp, Uint } from "../../../bindings/base/classes.js";
import { Double, ExactList, ExactMap, isBoxed } from "../../../bindings/base/exact.js";
import { standsForValue } from "../../../bindings/base/instances.js";
import { lengthOf } from "../../../bindings/base/length.js";
import { classesOf, hidesState, isMap } from "../../../bindings/base/objects.js";
import { LONE_SURROGATE } from "../../../bindings/base/utf8.js";
import type { TypeRegistry } from "../../../bindings/code/type-registry.js";
import { DYN, type Type } from "../../../bindings/code/type.js";
import type { Declarations } from "../../check/declarations.js";
import type { Expr } from "../../syntax/ast.js";
import { literalValue } from "../../syntax/macros.js";

const NOWHERE = { start: 0, end: 0 };
const MAX_DEPTH = 32;

export const literal = (value: Parameters<typeof literalValue>[0]): Expr => ({
  kind: "literal",
  ...literalValue(value),
  ...NOWHERE,
});
export const ident = (name: string): Expr => ({ kind: "ident", name, ...NOWHERE });
export const call = (name: string, args: Expr[]): Expr => ({ kind: "call", name, args, ...NOWHERE });
export const asDyn = (expr: Expr): Expr => (expr.kind === "call" && expr.name === "dyn" ? expr : call("dyn", [expr]));
export const list = (values: readonly Expr[]): Expr => ({
  kind: "list",
  elements: values.map((value) => ({ value, optional: false })),
  ...NOWHERE,
});

/** A literal that equals an adaptive number, and that the checker lets stand beside this type. */
function numberLike(value: number, other: Type): Expr {
  const { kind } = other.kind === Kind.Wrapper || other.kind === Kind.List ? other.params[0] : other;
  if (!Number.isSafeInteger(value) || kind === Kind.Double) return literal(value);
  return literal(kind === Kind.Uint && value >= 0 ? new Uint(value) : BigInt(value));
}

/** Writes one value in the exact form. */
export class LiteralWriter {
  /** About how many characters it has taken. */
  size = 0;
  readonly #declarations: Declarations;
  readonly #comparedWith: Type | undefined;
  readonly #isHostData: boolean;

  /** The host's own containers come out of an evaluation unconverted, which only plain members do not show. */
  constructor(declarations: Declarations, comparedWith: Type | undefined, isHostData: boolean) {
    this.#declarations = declarations;
    this.#comparedWith = comparedWith;
    this.#isHostData = isHostData && !comparedWith;
  }

  /** `undefined` if no literal is just this value. */
  write(value: unknown, depth = 0): Expr | undefined {
    this.size += typeof value === "string" ? lengthOf(value) + 4 : value instanceof Uint8Array ? 4 * value.length : 8;
    if (typeof value === "string") return LONE_SURROGATE.test(value) ? undefined : literal(value);
    if (typeof value === "boolean" || value === null) return literal(value);
    if (depth > MAX_DEPTH) return undefined;
    if (value instanceof ExactList || value instanceof ExactMap) return this.#container(value, depth + 1);
    if (this.#isHostData) return undefined;
    if (typeof value === "bigint" || value instanceof Uint || value instanceof Uint8Array) return literal(value);
    if (value instanceof Double) {
      if (!value.isAdaptive) return literal(value.value);
      return this.#comparedWith && numberLike(value.value, depth > 1 ? DYN : this.#comparedWith);
    }
    if (value instanceof Timestamp) return call("timestamp", [literal(String(value))]);
    if (value instanceof Duration) return call("duration", [literal(String(value))]);
    if (value instanceof CelType)
      return this.#declarations.value(value.name, NOWHERE)?.type.kind === Kind.Type ? ident(value.name) : undefined;
    if (!(value instanceof Optional) || !this.#declarations.hasOptionals) return undefined;
    if (!value.hasValue) return call("optional.none", []);
    const content = this.write(value.value, depth + 1);
    return content && call("optional.of", [content]);
  }

  #container(value: ExactList | ExactMap, depth: number): Expr | undefined {
    const members: Expr[] = [];
    for (const member of value instanceof ExactMap ? [...value].flat() : value) {
      const written = this.write(member, depth);
      if (!written) return undefined;
      members.push(written);
    }
    if (value instanceof ExactList) return list(members);
    const entries = Array.from({ length: value.size }, (_, i) => ({
      key: members[2 * i],
      value: members[2 * i + 1],
      optional: false,
    }));
    return { kind: "map", entries, ...NOWHERE };
  }
}

const hasGetters = (prototype: object): boolean =>
  Object.values(Object.getOwnPropertyDescriptors(prototype)).some((property) => Object.hasOwn(property, "get"));

/**
 * Whether the host's data holds an instance that a map literal of its fields would not stand for: `Headers` are looked
 * up in any case, and a getter or a `Decimal` can make an error. The data must have no cycle.
 */
export function holdsMoreThanData(value: unknown, types: TypeRegistry): boolean {
  if (typeof value !== "object" || value === null) return false;
  const inAny = (members: Iterable<unknown>): boolean =>
    [...members].some((member) => holdsMoreThanData(member, types));
  if (value instanceof Optional) return inAny([value.value]);
  if (types.adapts(value)) return true;
  if (Array.isArray(value) || value instanceof Set || isMap(value)) return inAny(value.values());
  if (isBoxed(value) || value instanceof Date || ArrayBuffer.isView(value)) return false;
  return standsForValue(value) || hidesState(value) || classesOf(value).some(hasGetters) || inAny(Object.values(value));
}

const CONVERTED = [Double, ExactMap, Uint, Uint8Array, Timestamp, Duration, CelType, Optional];

/** Input that a dyn variable reads as this value in the exact form, and gives back as it would be given. */
export function asInput(value: unknown, isAdaptive: boolean): unknown {
  if (value instanceof Double && value.isAdaptive && isAdaptive) return value.value;
  if (value instanceof ExactList) {
    const items = Array.from(value, (item) => asInput(item, isAdaptive));
    return items.includes(undefined) ? undefined : items;
  }
  return typeof value === "bigint" || CONVERTED.some((type) => value instanceof type) ? undefined : value;
}
