// Chooses the overloads that a call may reach.
import { Kind } from "../../assembly/shared/layout.js";
import type { Overload } from "../../bindings/code/declarations.js";
import type { CallTarget } from "../../bindings/code/nodes.js";
import { DYN, NUMBER, type Type, instantiate } from "../../bindings/code/type.js";
import { type Bindings, NOTHING, accepts, bounded, isDefinite, isNumber, isOpen, isSame } from "./assignability.js";
import { dynFrom, originsOf, withoutOrigins } from "./number-origins.js";

export interface Resolution {
  readonly targets: readonly CallTarget[];
  readonly result: Type;
}

export function takesCount({ params, rest }: Overload, count: number): boolean {
  return count === params.length || (count > params.length && rest !== undefined);
}

/** A host's overloads come before the VM's, which take more than their rows say. Those that take anything come last. */
function rank(overload: Overload): number {
  if (!overload.host) return 2;
  if (overload.params.every(isOpen) && isOpen(overload.rest ?? DYN)) return 3;
  return overload.typeParameters.length > 0 || overload.params.some(isOpen) ? 1 : 0;
}

export function inCallOrder(overloads: readonly Overload[]): Overload[] {
  return [...overloads].sort((a, b) => rank(a) - rank(b));
}

function resultFor(overload: Overload, args: readonly Type[]): Type | undefined {
  const { params, rest, result } = overload;
  if (overload.host?.takes?.(args) === false) return undefined;
  const bindings: Bindings | undefined = overload.typeParameters.length > 0 ? new Map() : undefined;
  for (let i = 0; i < args.length; i++) {
    if (!accepts(i < params.length ? params[i] : (rest as Type), args[i], bindings)) return undefined;
  }
  return bindings ? bounded(instantiate(result, (name) => bindings.get(name) ?? NOTHING)) : result;
}

/** `-price` is an int or a double, and so still a `number`, if `price` is declared as one. */
function commonResult(a: Type, b: Type, args: readonly Type[]): Type {
  if (isSame(a, b)) return b;
  return isNumber(a) && isNumber(b) && args.some(({ kind }) => kind === Kind.Number)
    ? NUMBER
    : dynFrom(originsOf(a) | originsOf(b));
}

/** The overloads that take these arguments. */
export function candidates(overloads: readonly Overload[], isMethod: boolean, args: readonly Type[]): Overload[] {
  return overloads.filter(
    (each) => each.isMethod === isMethod && takesCount(each, args.length) && resultFor(each, args),
  );
}

/** The overloads are in call order. `undefined` if none takes these arguments. */
export function resolve(
  overloads: readonly Overload[],
  isMethod: boolean,
  args: readonly Type[],
): Resolution | undefined {
  const targets: CallTarget[] = [];
  let common: Type | undefined;
  for (const overload of overloads) {
    if (overload.isMethod !== isMethod || !takesCount(overload, args.length)) continue;
    const result = resultFor(overload, args);
    if (!result) continue;
    common = common ? commonResult(common, result, args) : result;
    if (overload.builtin === undefined) targets.push({ overload, result: withoutOrigins(instantiate(result)) });
    else if (!targets.includes(overload.builtin)) targets.push(overload.builtin);
    if (args.every(isDefinite)) break;
  }
  return common && { targets, result: common };
}
