// The maximum cost of a call to a host function, and bounds on its result.
import { Cost } from "../../../assembly/shared/costs.js";
import { Kind, Tag } from "../../../assembly/shared/layout.js";
import type { FunctionDeclaration } from "../../../bindings/code/declarations.js";
import type { HostTarget } from "../../../bindings/code/nodes.js";
import { IF_SET_ID } from "../../../bindings/code/registry.js";
import { DYN, type Type } from "../../../bindings/code/type.js";
import { tagsFor } from "../../../bindings/link/tags.js";
import { type Bound, CONTAINERS, type Container, TEXTS, anyOf, countOf } from "./bounds.js";
import type { Step } from "./builtins.js";
import { textCost, readingCost } from "./deep.js";
import type { Hint } from "./hints.js";
import { Place, boundOfInput } from "./inputs.js";

function sizeOf(argument: Bound, type: Type): number {
  const tags = tagsFor(type);
  return Math.max(tags & (TEXTS | (1 << Tag.Object)) ? argument.bytes : 0, tags & CONTAINERS ? countOf(argument) : 0);
}

export function hostStep({ overload, result }: HostTarget, args: readonly Bound[], hints: Hint): Step {
  const { params, rest, name } = overload;
  const { cost: price = 0, estimate, nonStrict, pure, exact } = overload.host as FunctionDeclaration;
  const typeAt = (i: number): Type => params.at(i) ?? rest ?? DYN;
  const own = estimate?.(...args.map((argument, i) => sizeOf(argument, typeAt(i))));
  const hint = hints.named.get(`${name}()`);
  // A function's estimate gives NaN if it multiplies a size of 0 by Infinity.
  const known = (amount: number | undefined): number => (amount !== undefined && amount >= 0 ? amount : Infinity);
  const size = own?.size ?? (result.kind === Kind.Host && !result.fields && !result.host?.message ? 0 : Infinity);
  const place = hint ? new Place([hint]) : Place.upTo(Math.ceil(known(size)));
  const value = overload.id === IF_SET_ID ? anyOf(args) : boundOfInput(result, place);

  let cost = Cost.HostCall + args.length + (pure ? 0 : Cost.HostWait);
  // A call pays either for its failure or for the text that it returns.
  cost += Math.max(Cost.HostThrow, value.tags & TEXTS ? textCost(value.units) : 0);
  cost += Math.ceil(typeof price === "number" ? price : own ? 0 : Infinity) + (own ? Math.ceil(known(own.cost)) : 0);
  args.forEach((argument, i) => (cost += readingCost(argument, typeAt(i)) + (nonStrict ? Cost.HostError : 0)));
  if (!exact || result.kind === Kind.Host) return { cost, value };
  // The VM copies the containers of an exact result, which costs no more than handing them back.
  const owned = { ...value, containers: value.containers.map(asConverted) };
  return { cost: cost + readingCost(owned, DYN), value: owned };
}

function asConverted(container: Container): Container {
  const member = (key?: string): Bound => {
    const bound = container.member(key);
    return { ...bound, containers: bound.containers.map(asConverted) };
  };
  return { count: container.count, keys: container.keys, isUntyped: false, member };
}
