// What an extension is, and the types that TypeScript infers from a signature.
import type { CelType, Duration, Optional, Timestamp, Uint } from "../../bindings/base/classes.js";
import type { BuiltinDeclaration, Call, FunctionDeclaration, Library } from "../../bindings/code/declarations.js";
import type { Macros } from "../syntax/macros.js";

/** Declarations, implementations and macros, in one plain object. */
export interface Extension extends Library {
  readonly requires?: readonly Extension[];
  readonly macros?: Macros;
  /** Of variables and constants, by name. */
  readonly descriptions?: { readonly [name: string]: string };
  /** @internal Some function gives adaptive numbers, whatever the option `numbers` says. */
  readonly givesAdaptiveNumbers?: boolean;
}

export type IntStyle = "bigint" | "number";

/* eslint-disable @typescript-eslint/no-explicit-any -- what a signature leaves open is the host's to type */
interface Scalars<Ints> {
  bool: boolean;
  int: Ints extends "number" ? number : bigint;
  uint: Uint;
  double: number;
  string: string;
  bytes: Uint8Array;
  null: null;
  null_type: null;
  type: CelType;
  timestamp: Timestamp;
  "google.protobuf.Timestamp": Timestamp;
  duration: Duration;
  "google.protobuf.Duration": Duration;
  list: any[];
}

type Trim<Text> = Text extends ` ${infer Rest}` | `${infer Rest} ` ? Trim<Rest> : Text;

/** The JavaScript type in which a value of a CEL type arrives. */
export type ValueOf<Text, Ints = "bigint", Open = any> = Text extends keyof Scalars<Ints>
  ? Scalars<Ints>[Text]
  : Text extends `list(${infer Element})` | `list<${infer Element}>`
    ? ValueOf<Trim<Element>, Ints, Open>[]
    : Text extends `map(string,${infer Value})` | `map<string,${infer Value}>`
      ? Record<string, ValueOf<Trim<Value>, Ints, Open>>
      : Text extends `optional_type(${infer Value})`
        ? Optional<ValueOf<Trim<Value>, Ints, Open>>
        : Text extends `wrapper(${infer Value})`
          ? ValueOf<Trim<Value>, Ints, Open> | null
          : Open;

type Parameter<Text, Ints> = Text extends `...${infer Each}`
  ? ValueOf<Each, Ints>[]
  : Text extends `this ${infer Receiver}`
    ? [ValueOf<Trim<Receiver>, Ints>]
    : Text extends ""
      ? []
      : [ValueOf<Text, Ints>];

/** Reads a character at a time, since a comma inside brackets ends no parameter. */
type ParameterList<
  Text,
  Ints,
  Word extends string = "",
  Open extends 0[] = [],
  Done extends any[] = [],
> = Text extends `${infer Next}${infer Rest}`
  ? [Next, Open] extends [")", []]
    ? [...Done, ...Parameter<Trim<Word>, Ints>]
    : [Next, Open] extends [",", []]
      ? ParameterList<Rest, Ints, "", [], [...Done, ...Parameter<Trim<Word>, Ints>]>
      : ParameterList<
          Rest,
          Ints,
          `${Word}${Next}`,
          Next extends "(" | "<"
            ? [0, ...Open]
            : Next extends ")" | ">"
              ? Open extends [0, ...infer Outer extends 0[]]
                ? Outer
                : []
              : Open,
          Done
        >
  : any[];

type ArgumentsOf<Signature, Ints> = Signature extends `${string}(${infer Text}` ? ParameterList<Text, Ints> : any[];

type ImplementationOf<Args extends any[]> = (this: Call, ...args: Args) => unknown;

interface DeclarationOf<Args extends any[]> extends Omit<FunctionDeclaration<ImplementationOf<Args>>, "cost"> {
  /** Charged before each call, beyond what any call costs. */
  cost?: number | ((...args: Args) => number);
}
/* eslint-enable @typescript-eslint/no-explicit-any */

export type TypedFunctions<Signatures extends string, Ints = "bigint"> = {
  readonly [Signature in Signatures]:
    ImplementationOf<ArgumentsOf<Signature, Ints>> | DeclarationOf<ArgumentsOf<Signature, Ints>> | BuiltinDeclaration;
};

/** Gives the extension back. It is here so that TypeScript infers each implementation's parameters from its signature. */
export function defineExtension<Signatures extends string = never>(
  extension: Omit<Extension, "functions"> & { readonly functions?: TypedFunctions<Signatures> },
): Extension {
  return extension as Extension;
}
