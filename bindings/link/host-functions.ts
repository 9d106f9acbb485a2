// What a call to the host needs, worked out once when it is linked.
import { Kind } from "../../assembly/shared/layout.js";
import type { FunctionDeclaration, Implementation, Overload } from "../code/declarations.js";
import type { HostTarget } from "../code/nodes.js";
import type { Type } from "../code/type.js";

/** One object of fixed shape for any declaration, which keeps the call site monomorphic. */
export class HostFunction {
  readonly overload: Overload;
  readonly name: string;
  readonly params: readonly Type[];
  readonly rest: Type | undefined;
  readonly result: Type;
  readonly impl: Implementation;
  readonly cost: NonNullable<FunctionDeclaration["cost"]>;
  readonly isExact: boolean;
  readonly isNonStrict: boolean;
  /** Whether it can be called with its one argument as it is, and with no array. */
  readonly isUnary: boolean;
  readonly givesBool: boolean;
  /** A function that cannot see its `this` is spared the making of one. */
  readonly mayUseThis: boolean;

  constructor({ overload, result }: HostTarget) {
    const { impl, cost = 0, exact, nonStrict } = overload.host as FunctionDeclaration;
    this.overload = overload;
    this.name = overload.name;
    this.params = overload.params;
    this.rest = overload.rest;
    this.result = result;
    this.impl = impl;
    this.cost = cost;
    this.isExact = Boolean(exact);
    this.isNonStrict = Boolean(nonStrict);
    this.isUnary = this.params.length === 1 && !this.rest && !nonStrict && typeof cost === "number";
    this.givesBool = result.kind === Kind.Bool || result.kind === Kind.Dyn;
    this.mayUseThis = mayUseThis(impl);
  }
}

const usesThis = new WeakMap<Implementation, boolean>();

/** A bound function and a proxy print as native code. */
function mayUseThis(impl: Implementation): boolean {
  if (!usesThis.has(impl))
    usesThis.set(impl, /this|super|eval|\\u|\[native/.test(Function.prototype.toString.call(impl)));
  return usesThis.get(impl) as boolean;
}
