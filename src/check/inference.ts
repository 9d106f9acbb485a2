// The TypeScript types that are inferred from type strings, signatures and an Env's declarations.
import type { CelType, Duration, Optional, Timestamp, Uint } from "../../bindings/base/classes.js";
import type {
  BuiltinDeclaration,
  Call,
  FunctionDeclaration,
  TypeDeclaration,
  TypeSpec,
} from "../../bindings/code/declarations.js";

/** The option `variables`: a type string or a record for each name. */
export type VariableSpecs = { readonly [name: string]: TypeSpec };
/** The option `types`: a declaration for each name. */
export type TypeDeclarations = { readonly [name: string]: TypeDeclaration };

/** The declarations whose names are known. A table that was built at run time has only an index signature. */
type Known<Table> = { [Name in keyof Table as string extends Name ? never : Name]: Table[Name] };

/** Written out, so that a user's declaration files need not name a type of ours. */
type Plain<T> = T extends object ? { [Key in keyof T]: T[Key] } : never;

/** The declarations of `extend`, where a name that is declared again has its new meaning. */
export type Merged<Old, New, Table> = Extract<Plain<Omit<Known<Old>, keyof Known<New>> & Known<New>>, Table>;

type FieldsOf<Declaration> = Declaration extends { readonly fields: infer Fields } ? Fields : never;
type ClassOf<Declaration> = Declaration extends { readonly instanceOf: abstract new (...args: never) => infer Instance }
  ? Instance
  : never;
/** An opaque type without a class says nothing about its values. */
type IsRecord<Declaration> = Declaration extends { readonly is: unknown } | { readonly equals: unknown }
  ? false
  : Declaration extends { readonly fields: object }
    ? true
    : false;

export type IntStyle = "bigint" | "number";

/* eslint-disable @typescript-eslint/no-explicit-any -- what a signature leaves open is the host's to type */
interface Scalars<Ints> {
  bool: boolean;
  boolean: boolean;
  number: number;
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

/** The JavaScript type in which a value of a CEL type comes out. `Open` stands for what the type leaves open. */
export type ValueOf<Spec, Ints = "bigint", Open = any, Types = TypeDeclarations> = Spec extends string
  ? Spec extends keyof Known<Types>
    ? [ClassOf<Types[Spec & keyof Types]>] extends [never]
      ? IsRecord<Types[Spec & keyof Types]> extends true
        ? ValueOf<FieldsOf<Types[Spec & keyof Types]>, Ints, Open, Types>
        : Open
      : ClassOf<Types[Spec & keyof Types]>
    : Spec extends keyof Scalars<Ints>
      ? Scalars<Ints>[Spec]
      : Spec extends `${infer Value}?` | `wrapper(${infer Value})`
        ? ValueOf<Trim<Value>, Ints, Open, Types> | null
        : Spec extends `list(${infer Element})` | `list<${infer Element}>`
          ? ValueOf<Trim<Element>, Ints, Open, Types>[]
          : Spec extends `map(string,${infer Value})` | `map<string,${infer Value}>`
            ? Record<string, ValueOf<Trim<Value>, Ints, Open, Types>>
            : Spec extends `optional_type(${infer Value})`
              ? Optional<ValueOf<Trim<Value>, Ints, Open, Types>>
              : Open
  : string extends keyof Spec
    ? Open
    : { -readonly [Field in keyof Spec]: ValueOf<Spec[Field], Ints, Open, Types> };

type Times = "timestamp" | "google.protobuf.Timestamp" | "duration" | "google.protobuf.Duration";

/** Where the input may be of more types than a result is. */
interface InputScalars extends Omit<Scalars<"bigint">, "int" | "uint" | "list" | Times> {
  int: number | bigint;
  uint: number | bigint | Uint;
  timestamp: Date | Timestamp | string;
  "google.protobuf.Timestamp": Date | Timestamp | string;
  duration: Duration | string;
  "google.protobuf.Duration": Duration | string;
  list: readonly unknown[];
  map: object;
}

type MapInput<Key, Value> = Key extends "string" | "dyn"
  ? Readonly<Record<string, Value>> | ReadonlyMap<Key extends "string" ? string : unknown, Value>
  : ReadonlyMap<InputOf<Key, object>, Value>;

/** What JavaScript may pass for a CEL type. */
export type InputOf<Spec, Types> = Spec extends string
  ? Spec extends keyof Known<Types>
    ? [ClassOf<Types[Spec & keyof Types]>] extends [never]
      ? IsRecord<Types[Spec & keyof Types]> extends true
        ? InputOf<FieldsOf<Types[Spec & keyof Types]>, Types>
        : unknown
      : ClassOf<Types[Spec & keyof Types]>
    : Spec extends keyof InputScalars
      ? InputScalars[Spec]
      : Spec extends `${infer Value}?` | `wrapper(${infer Value})`
        ? InputOf<Trim<Value>, Types> | null
        : Spec extends `list(${infer Element})` | `list<${infer Element}>`
          ? readonly InputOf<Trim<Element>, Types>[]
          : Spec extends `map(${infer Key},${infer Value})` | `map<${infer Key},${infer Value}>`
            ? MapInput<Trim<Key>, InputOf<Trim<Value>, Types>>
            : Spec extends `optional_type(${infer Value})`
              ? InputOf<Trim<Value>, Types> | Optional<InputOf<Trim<Value>, Types>> | null
              : unknown
  : keyof Known<Spec> extends never
    ? Record<string, unknown>
    : { -readonly [Field in keyof Known<Spec>]: InputOf<Known<Spec>[Field], Types> };

/** What an editor offers for an activation. It refuses nothing, since any object is an activation. */
export type Suggested<Variables, Types> = {
  [Name in keyof Known<Variables>]?: InputOf<Known<Variables>[Name], Types>;
};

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
