/**
 * Where the numbers in a value of a static type may come from.
 *
 * `cart.?fee.orValue(0)` is an adaptive number for one input and an int for another. Its type prints as dyn, but is a
 * variant of dyn that remembers both origins, so that `adaptive.ts` can make `* 1.5` work for both. The variants
 * travel through lists, bindings and type parameters as any type does, and never leave the checker.
 */
import { Kind } from "../../assembly/shared/layout.js";
import {
  DOUBLE,
  DYN,
  NUMBER,
  type Type,
  createType,
  isNominal,
  mapParams,
  nullableOf,
} from "../../bindings/code/type.js";

export enum Origin {
  /** The host's data, whose numbers are adaptive. */
  Input = 1,
  /** An int or a uint. */
  Integer = 2,
  /** A double that is not adaptive. */
  Double = 4,
}

const ORIGINS = new Map<Type, number>();

function variantOf(plain: Type, origins: number): Type {
  const variant = createType(plain.kind, plain.name);
  ORIGINS.set(variant, origins);
  return variant;
}

/** Indexed by a set of origins. */
const variantsOf = (plain: Type): Type[] =>
  Array.from({ length: 8 }, (_, origins) => (origins === Origin.Input ? plain : variantOf(plain, origins)));
const DYN_VARIANTS = variantsOf(DYN);
const NUMBER_VARIANTS = variantsOf(NUMBER);

/** The type of `math.round(price)`: a double, which is made adaptive where a double would not do. */
export const COMPUTED_DOUBLE = variantOf(DOUBLE, Origin.Input | Origin.Double);

export const dynFrom = (origins: number): Type => DYN_VARIANTS[origins];
export const numberFrom = (origins: number): Type => NUMBER_VARIANTS[origins];

export function originsOf(type: Type): number {
  if (type === DYN) return Origin.Input;
  const { kind, params } = type;
  if (kind === Kind.Int || kind === Kind.Uint) return Origin.Integer;
  if (kind === Kind.Double) return ORIGINS.get(type.nonNull ?? type) ?? Origin.Double;
  if (kind === Kind.Dyn || kind === Kind.Number) return ORIGINS.get(type.nonNull ?? type) ?? Origin.Input;
  if (isNominal(kind)) return Origin.Input;
  return params.length > 0 ? originsOf(params[params.length - 1]) : 0;
}

/** Whether a value may be an adaptive number for one input, and another kind of number for the next. */
export function isMixed(type: Type): boolean {
  if (type === DYN || (type.kind !== Kind.Dyn && type.kind !== Kind.Number)) return false;
  const origins = originsOf(type);
  return (origins & Origin.Input) !== 0 && origins !== Origin.Input;
}

/** Changes the origins of each dyn and `number` in a type. */
export function mapOrigins(type: Type, change: (origins: number) => number): Type {
  if (type.kind === Kind.Dyn) return dynFrom(change(originsOf(type)));
  if (type.kind !== Kind.Number) return mapParams(type, (param) => mapOrigins(param, change));
  const number = numberFrom(change(originsOf(type)));
  return type.nonNull ? nullableOf(number) : number;
}

export const withoutOrigins = (type: Type): Type => mapOrigins(type, () => Origin.Input);
