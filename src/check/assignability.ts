// How static types relate: what two types have in common, and what an argument tells of a signature's parameters.
import { Kind } from "../../assembly/shared/layout.js";
import {
  DYN,
  STRING,
  TYPE,
  type Type,
  createType,
  isNullable,
  mapOf,
  parameter,
  withParams,
} from "../../bindings/code/type.js";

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

export const isNumber = ({ kind }: Type): boolean => kind === Kind.Int || kind === Kind.Uint || kind === Kind.Double;

/** Whether every value of this type has just this type when it runs. */
export function isDefinite(type: Type): boolean {
  return !isOpen(type) && type.kind !== Kind.Wrapper && type.kind !== Kind.Null && type.params.every(isDefinite);
}

export function isSame(a: Type, b: Type): boolean {
  if (a === b) return true;
  if (a.kind !== b.kind || a.name !== b.name || a.name === "" || a.params.length !== b.params.length) return false;
  return a.params.every((param, i) => isSame(param, b.params[i]));
}

/** A record that was declared in place is also a map. */
export function asMap(type: Type): Type {
  return type.kind === Kind.Record && type.name === "" ? RECORD_AS_MAP : type;
}

const unwrapped = (type: Type): Type => (type.kind === Kind.Wrapper ? type.params[0] : type);

/** The narrowest type that covers both, if values of the two may stand side by side. */
export function join(a: Type, b: Type): Type | undefined {
  if (a === b || b === NOTHING) return a;
  if (a === NOTHING) return b;
  if (isOpen(a) || isOpen(b)) return DYN;
  if (a.kind === Kind.Null) return isNullable(b) ? b : undefined;
  if (b.kind === Kind.Null) return isNullable(a) ? a : undefined;
  if (a.kind === Kind.Wrapper || b.kind === Kind.Wrapper) {
    return unwrapped(a).kind !== unwrapped(b).kind ? undefined : a.kind === Kind.Wrapper ? a : b;
  }
  a = asMap(a);
  b = asMap(b);
  if (a.kind !== b.kind || a.name !== b.name) return undefined;
  if (a.kind === Kind.Type) return isSame(a, b) ? a : TYPE;
  const params = a.params.map((param, i) => join(param, b.params[i]));
  if (params.includes(undefined)) return undefined;
  return params.every((param, i) => param === a.params[i]) ? a : withParams(a, params as Type[]);
}

/** Whether `argument` may be passed as `wanted`. Widens the bindings of `wanted`'s type parameters to suit. */
export function accepts(wanted: Type, argument: Type, bindings?: Bindings): boolean {
  if (wanted === argument || wanted.kind === Kind.Dyn || argument === NOTHING) return true;
  if (wanted.kind === Kind.Parameter) {
    const joined = join(bindings?.get(wanted.name) ?? NOTHING, argument);
    if (joined) bindings?.set(wanted.name, joined);
    return joined !== undefined;
  }
  if (isOpen(argument)) return wanted.params.every((param) => accepts(param, DYN, bindings));
  if (argument.kind === Kind.Null) return isNullable(wanted);
  wanted = asMap(unwrapped(wanted));
  argument = asMap(unwrapped(argument));
  if (wanted.kind !== argument.kind || wanted.name !== argument.name) return false;
  return wanted.params.every((param, i) => accepts(param, argument.params.at(i) ?? DYN, bindings));
}

export function bounded(type: Type): Type {
  let room = MAX_PARTS;
  function cut(type: Type): Type {
    if (room-- <= 0) return DYN;
    const params = type.params.map(cut);
    return params.every((param, i) => param === type.params[i]) ? type : withParams(type, params);
  }
  return type.params.length === 0 ? type : cut(type);
}
