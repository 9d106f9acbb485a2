/**
 * Keeps a rule from failing on some inputs only because a fallback was an int, or a double that is not adaptive.
 *
 * The fallback itself keeps its type: `cart.?fee.orValue(0)` still gives an int. A number is made adaptive only where
 * the call would otherwise fail, so no result changes. In `cart.?fee.orValue(0) * 1.5` that number is the 1.5.
 */
import { Builtin } from "../../assembly/shared/builtins.js";
import { Kind } from "../../assembly/shared/layout.js";
import { Double } from "../../bindings/base/exact.js";
import { Trait, hasTrait } from "../../bindings/code/builtins.js";
import type { Overload } from "../../bindings/code/declarations.js";
import { type CallTarget, Code, type Node, constantNode } from "../../bindings/code/nodes.js";
import { NUMBER, type Type } from "../../bindings/code/type.js";
import { isNumber, isOpen } from "./assignability.js";
import type { Typed } from "./declarations.js";
import { COMPUTED_DOUBLE, Origin, dynFrom, isMixed, mapOrigins, numberFrom, originsOf } from "./number-origins.js";
import type { Resolution } from "./overloads.js";

/** The name of the calls that the checker adds. No expression can write it. */
const ADAPT = "@adapt";

export function adapted(node: Node, builtin: Builtin.AdaptDouble | Builtin.AdaptNumber): Node {
  if (node.code === Code.Constant && node.value instanceof Double)
    return constantNode(new Double(node.value.value, true), node);
  return { code: Code.Call, operands: [node], start: node.start, end: node.end, name: ADAPT, targets: [builtin] };
}

/** Whether the checker put this call around its operand. The source has nothing that corresponds to it. */
export const isAdaptation = (node: Node): boolean => node.code === Code.Call && node.name === ADAPT;

export function withAdaptiveDoubles({ node, type }: Typed): Node {
  const mayBeDouble =
    (isNumber(type) || type.kind === Kind.Dyn || type.kind === Kind.Wrapper) && originsOf(type) & Origin.Double;
  return mayBeDouble ? adapted(node, Builtin.AdaptDouble) : node;
}

/** For a second try at what does not check: `math.round(price) / 100` divides an adaptive number. */
export function asAdaptive(operand: Typed): Typed {
  return operand.type === COMPUTED_DOUBLE ? { node: withAdaptiveDoubles(operand), type: NUMBER } : operand;
}

const isArithmetic = (target: CallTarget): boolean => typeof target === "number" && hasTrait(target, Trait.Arithmetic);

/** The arguments of a call of which at least one is mixed. `candidates` are the overloads that the call may reach. */
export function adaptArguments(operands: readonly Typed[], { targets }: Resolution, candidates: Overload[]): Node[] {
  if (targets.some(isArithmetic)) return operands.map(withAdaptiveDoubles);
  return operands.map((operand, i) => {
    if (!isMixed(operand.type)) return operand.node;
    const wanted = candidates.map(({ params, rest }) => params.at(i) ?? (rest as Type));
    const takes = (kind: Kind): boolean =>
      wanted.some((type) => isOpen(type) || type.kind === Kind.Number || type.kind === kind);
    if (!takes(Kind.Double)) return takes(Kind.Int) || takes(Kind.Uint) ? withAdaptiveDoubles(operand) : operand.node;
    return takes(Kind.Int) ? operand.node : adapted(operand.node, Builtin.AdaptNumber);
  });
}

/** The type of a call where numbers may be adaptive, which its overloads alone do not tell. */
export function adaptiveResult({ targets, result }: Resolution, args: readonly Type[]): Type {
  if (result.kind === Kind.Bool) return result;
  const origins = args.reduce((all, type) => all | originsOf(type), 0);
  const [first] = targets;
  const hasOpenArgument = args.some(({ kind }) => kind === Kind.Dyn);
  if (targets.some(isArithmetic) && (isNumber(result) || result.kind === Kind.Dyn)) {
    // One adaptive operand makes the result adaptive, unless that operand may be a fallback.
    const left = args.some(isMixed) ? Origin.Input | Origin.Integer : origins & Origin.Input || origins;
    if (hasOpenArgument || result.kind === Kind.Dyn) return dynFrom(left);
    if (args.some(({ kind }) => kind === Kind.Number)) return numberFrom(left);
  }
  // A host function may give one of its arguments, or a number of its own such as the sum of an empty list.
  if (typeof first !== "number") return mapOrigins(result, (own) => own | origins | Origin.Integer);
  if (first === Builtin.ToDyn) return dynFrom(origins);
  if (first === Builtin.ToDouble || hasTrait(first, Trait.KeepsArguments)) return result;
  if (result.kind === Kind.Double) return origins & Origin.Input ? COMPUTED_DOUBLE : result;
  return mapOrigins(result, () => origins);
}
