// How static types relate: what two types have in common, and what an argument tells of a signature's parameters.
import { Kind } from "../../assembly/shared/layout.js";
import {
  DOUBLE,
  DYN,
  STRING,
  TYPE,
  type Type,
  createType,
  isNullable,
  mapOf,
  mapParams,
  nullableOf,
  parameter,
  withParams,
} from "../../bindings/code/type.js";
import { dynFrom, numberFrom, originsOf } from "./number-origins.js";

/** The type of the elements of `[]`, which fits any other. It is shown as dyn. */
export const NOTHING = parameter("dyn");
/** The type of what has been reported already. It fits any other, so one mistake gives one issue. */
export const ERROR = createType(Kind.Error, "dyn");

const RECORD_AS_MAP = mapOf(STRING, DYN);
/** `x.map(a, {a: a})` doubles a type, so what lies beyond this many of its parts counts as dyn. */
const MAX_PARTS = 100;

export type Bindings = Map<string, Type>;

/** Whether nothing is known of the value until it is there. */
export function isOpen({ kind }: Type): boolean {
  return kind === Kind.Dyn || kind === Kind.Parameter || kind === Kind.Error;
}

export const isNumber = ({ kind }: Type): boolean =>
  kind === Kind.Int || kind === Kind.Uint || kind === Kind.Double || kind === Kind.Number;

/** Whether every value of this type has just this type when it runs. */
export function isDefinite(type: Type): boolean {
  const { kind } = type;
  if (isOpen(type) || type.nonNull || kind === Kind.Wrapper || kind === Kind.Null || kind === Kind.Number) return false;
  return type.params.every(isDefinite);
}

export function isSame(a: Type, b: Type): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || a.name !== b.name || a.name === "" || a.params.length !== b.params.length) return false;
  return !a.nonNull === !b.nonNull && a.params.every((param, i) => isSame(param, b.params[i]));
}

/** A record that was declared in place is also a map. */
export function asMap(type: Type): Type {
  return type.kind === Kind.Record && type.name === "" ? RECORD_AS_MAP : type;
}

const unwrapped = (type: Type): Type => (type.kind === Kind.Wrapper ? type.params[0] : type);

const areNumbers = (a: Type, b: Type): boolean =>
  (a.kind === Kind.Number && isNumber(b)) || (b.kind === Kind.Number && isNumber(a));

/** The narrowest type that covers both, if values of the two may stand side by side. */
export function join(a: Type, b: Type): Type | undefined {
  if (a === b || b === NOTHING) return a;
  if (a === NOTHING) return b;
  if (isOpen(a) || isOpen(b)) return dynFrom(originsOf(a) | originsOf(b));
  if (a.nonNull || b.nonNull) {
    if (a.kind === Kind.Null || b.kind === Kind.Null) return a.nonNull ? a : b;
    const joined = join(a.nonNull ?? a, b.nonNull ?? b);
    return joined && nullableOf(joined);
  }
  if (areNumbers(unwrapped(a), unwrapped(b))) {
    const number = numberFrom(originsOf(a) | originsOf(b));
    return a.kind === Kind.Wrapper || b.kind === Kind.Wrapper ? nullableOf(number) : number;
  }
  if (a.kind === Kind.Null) return isNullable(b) ? b : undefined;
  if (b.kind === Kind.Null) return isNullable(a) ? a : undefined;
  if (a.kind === Kind.Wrapper || b.kind === Kind.Wrapper) {
    return unwrapped(a).kind !== unwrapped(b).kind ? undefined : a.kind === Kind.Wrapper ? a : b;
  }
  a = asMap(a);
  b = asMap(b);
  if (a.kind !== b.kind || a.name !== b.name) return undefined;
  if (a === DOUBLE) return b;
  if (a.kind === Kind.Type) return isSame(a, b) ? a : TYPE;
  const params = a.params.map((param, i) => join(param, b.params[i]));
  if (params.includes(undefined)) return undefined;
  return params.every((param, i) => param === a.params[i]) ? a : withParams(a, params as Type[]);
}

/** The type of a list that holds both: `join`, or else dyn. */
export function widen(a: Type, b: Type): Type {
  return join(a, b) ?? dynFrom(originsOf(a) | originsOf(b));
}

/** What is known of a member or an element of a value whose type is open. */
export function memberOfOpen(owner: Type): Type {
  return owner.kind === Kind.Parameter ? DYN : owner;
}

/** Whether `argument` may be passed as `wanted`. Widens the bindings of `wanted`'s type parameters to suit. */
export function accepts(wanted: Type, argument: Type, bindings?: Bindings): boolean {
  if (wanted === argument || wanted.kind === Kind.Dyn || argument === NOTHING) return true;
  if (wanted.nonNull)
    return argument.kind === Kind.Null || accepts(wanted.nonNull, argument.nonNull ?? argument, bindings);
  if (wanted.kind === Kind.Parameter) {
    const joined = join(bindings?.get(wanted.name) ?? NOTHING, argument);
    if (joined) bindings?.set(wanted.name, joined);
    return joined !== undefined;
  }
  if (isOpen(argument)) {
    const member = argument.kind === Kind.Dyn ? argument : DYN;
    return wanted.params.every((param) => accepts(param, member, bindings));
  }
  if (argument.kind === Kind.Null) return isNullable(wanted);
  if (wanted.kind === Kind.Null) return argument.nonNull !== undefined;
  wanted = asMap(unwrapped(wanted));
  argument = asMap(unwrapped(argument));
  if (wanted.kind !== argument.kind || wanted.name !== argument.name) return areNumbers(wanted, argument);
  return wanted.params.every((param, i) => accepts(param, argument.params.at(i) ?? DYN, bindings));
}

export function bounded(type: Type): Type {
  let room = MAX_PARTS;
  function cut(type: Type): Type {
    return room-- <= 0 ? DYN : mapParams(type, cut);
  }
  return type.params.length === 0 ? type : cut(type);
}
