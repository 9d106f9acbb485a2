// The shapes in which hosts and extensions declare types and functions.
import type { Builtin } from "../../assembly/shared/builtins.js";
import type { Limits } from "../base/limits.js";
import type { CallNode, Node } from "./nodes.js";
import type { Signature } from "./type-text.js";
import type { Type } from "./type.js";

/** A type string, or a record: an object whose values declare its fields. */
export type TypeSpec = string | { readonly [field: string]: TypeSpec };

/* eslint-disable @typescript-eslint/no-explicit-any -- a host's own values and parameters have the host's own types */
/** A named record, or a kind of host value that expressions hold without converting it. */
export interface TypeDeclaration {
  /** Alone, these make a named record. With `is` or `instanceOf`, they are what may be selected. */
  fields?: { readonly [field: string]: TypeSpec };
  /** Makes the type opaque: its values pass through unconverted. */
  is?: (value: any) => boolean;
  /** As `is`, and faster, since plain objects need not be asked. */
  instanceOf?: abstract new (...args: any[]) => unknown;
  /** Identity by default. Tell `charge` of work that grows with the values. */
  equals?: (a: any, b: any, charge: (cost: number) => void) => boolean;
  description?: string;
}

/**
 * Says what the instances of a class mean: an expression sees what `read` gives in their place.
 *
 * @example
 * new Env({ adapters: [{ instanceOf: Decimal, read: (d) => d.toNumber() }] });
 */
export interface Adapter {
  instanceOf?: abstract new (...args: any[]) => unknown;
  /** In place of `instanceOf`, and slower, since every object must be asked. */
  is?: (value: any) => boolean;
  read: (value: any) => unknown;
}

export type Implementation = (this: Call, ...args: any[]) => unknown;

/** A host function with its options. A bare function serves where none is needed. */
export interface FunctionDeclaration<Impl = Implementation> {
  impl: Impl;
  /** Stored programs link by this. The default is the signature without its result. */
  id?: string;
  /** The same arguments always give the same result, so a call may be folded, or shared between rules. */
  pure?: boolean;
  /** An argument that failed arrives as a `CelEvalError`. Return it to fail with it. */
  nonStrict?: boolean;
  /** Charged before each call, beyond what any call costs. */
  cost?: number | ((...args: any[]) => number);
  description?: string;
  /** An expression that uses the function and is true. */
  example?: string;
  /** @internal Arguments and result are in the exact form, and ints are bigints whatever `ints` says. */
  exact?: boolean;
  /** @internal The function charges for its own work: the most that can be, given its arguments' sizes. */
  estimate?: (...sizes: number[]) => { cost: number; size?: number };
  /** @internal Narrows the argument types that the signature allows. */
  takes?: (args: readonly Type[]) => boolean;
  /** @internal What to compile in place of a call that can only be this overload. */
  lower?: (call: CallNode) => Node;
}
/* eslint-enable @typescript-eslint/no-explicit-any */

/** A row of a shipped library that runs inside the VM. */
export interface BuiltinDeclaration {
  builtin: Builtin;
  description?: string;
  example?: string;
}

/** What a host function has as `this`. */
export interface Call {
  /** The evaluation's private `context` option. */
  readonly context: unknown;
  /** The `signal` option of `evaluateAsync`. */
  readonly signal: AbortSignal | undefined;
  readonly limits: Readonly<Limits>;
  /** Adds to the evaluation's cost, and ends the evaluation if that passes its limit. */
  charge(cost: number): void;
  /** The value that `create` gave the first time this evaluation asked for `key`. */
  once<T>(key: unknown, create: () => T): T;
  /** @internal Counts bytes that the function is about to allocate against `limits.memory`. */
  reserve(bytes: number): void;
  /** @internal Ends the evaluation with a CelLimitError. */
  exceed(limit: keyof Limits): never;
  /** @internal What a bare number in the host's data means. */
  readonly numbers: "adaptive" | "strict" | "whole";
}

export type Functions = { readonly [signature: string]: Implementation | FunctionDeclaration | BuiltinDeclaration };

/** How to write a message literal. */
export interface MessageBuilder {
  readonly result: Type;
  fieldNames(): string[];
  fieldType(name: string): Type | undefined;
  /** Takes the fields in the exact form, and gives input of the result type. */
  create(this: Call, fields: Map<string, unknown>): unknown;
}

/** Types that come from a schema rather than from declarations. */
export interface TypeProvider {
  type(name: string): Type | undefined;
  builder(name: string): MessageBuilder | undefined;
  /** A qualified constant, such as a member of an enum, as input of its type. */
  constant(name: string): { type: Type; value: unknown } | undefined;
  /** The names of its types and constants, for suggestions. */
  names(): string[];
  /** Whether the value is of a kind that providers read, even if its type is one that this provider lacks. */
  claims(value: object): boolean;
  /** For a value that it claims: its type, if this provider has that. */
  typeOfValue(value: object): Type | undefined;
  /** For a value that it claims: what to read in its place, and as which type. */
  adopt(value: object): { type: Type; value: unknown };
}

/** The part of an extension that running a program needs. */
export interface Library {
  readonly name: string;
  readonly requires?: readonly Library[];
  readonly variables?: { readonly [name: string]: TypeSpec };
  readonly constants?: { readonly [name: string]: unknown };
  readonly types?: { readonly [name: string]: TypeDeclaration };
  readonly functions?: Functions;
  /** What the instances of classes mean. A later adapter comes before an earlier one. */
  readonly adapters?: readonly Adapter[];
  /** @internal */
  readonly provider?: TypeProvider;
}

export interface Overload extends Signature {
  readonly id: string;
  /** The same for two overloads that no call can tell apart. */
  readonly shape: string;
  /** The name of the library that declares it. */
  readonly origin: string;
  readonly description: string | undefined;
  readonly example: string | undefined;
  readonly builtin: Builtin | undefined;
  readonly host: FunctionDeclaration | undefined;
}
