// The named types of an Env or of a loaded program.
import { Kind } from "../../assembly/shared/layout.js";
import { describe } from "../base/describe.js";
import { type Complete, checkedOptions, declared, ownOption } from "../base/options.js";
import type { Adapter, Library, MessageBuilder, TypeDeclaration, TypeProvider, TypeSpec } from "./declarations.js";
import { isStandardTypeName, parseType } from "./type-text.js";
import { DYN, type HostType, type Type, createType, mapParams, nullableOf, withParams } from "./type.js";

function checkedDeclaration(head: string, declaration: TypeDeclaration): Complete<TypeDeclaration> {
  const keys = typeof declaration === "object" && declaration !== null ? Object.keys(declaration) : ["?"];
  if (!keys.every((key) => ["fields", "is", "instanceOf", "equals", "description"].includes(key))) {
    throw new TypeError(`Type "${head}": expected an object with fields, is, instanceOf, equals or description`);
  }
  return {
    fields: declared(declaration, "fields"),
    is: declared(declaration, "is"),
    instanceOf: declared(declaration, "instanceOf"),
    equals: declared(declaration, "equals"),
    description: declared(declaration, "description"),
  };
}

function recogniser(instanceOf: Adapter["instanceOf"], is: Adapter["is"]): (value: unknown) => boolean {
  return (value) =>
    (instanceOf === undefined || value instanceof instanceOf) && (is === undefined || Boolean(is(value)));
}

/** Whether a test for this class, or for none, may pass an object, an array or a Date. */
const mayTakePlainValues = (instanceOf: unknown): boolean =>
  [undefined, Object, Array, Date].includes(instanceOf as undefined);

function checkedAdapter(given: Adapter): Adapter {
  const adapter = checkedOptions("an adapter", given, ["instanceOf", "is", "read"]);
  const tests = [adapter.instanceOf, adapter.is].filter((test) => test !== undefined);
  if (tests.length === 0 || [...tests, adapter.read].some((part) => typeof part !== "function"))
    throw new TypeError("An adapter needs the function `read`, and a class as `instanceOf` or a function as `is`");
  return adapter;
}

function hostTypeOf({ is, instanceOf, equals = Object.is }: TypeDeclaration, parameters: string[]): HostType {
  return {
    is: recogniser(instanceOf, is),
    equals: (a, b, charge) => Boolean(equals(a, b, charge)),
    parameters,
    isUnrecognisable: is === undefined && instanceOf === undefined,
  };
}

/** An optional takes null already, as none. */
const asMember = (type: Type): Type => (type.kind === Kind.Optional ? type : nullableOf(type));

/** Makes every map value and every field of a record that was declared in place take null. */
function withNullableMembers(outer: Type): Type {
  if (outer.kind === Kind.Record && outer.name === "") {
    const fields = [...(outer.fields ?? [])].map(
      ([name, field]) => [name, asMember(withNullableMembers(field))] as const,
    );
    return createType(Kind.Record, "", [], new Map(fields));
  }
  const type = mapParams(outer, withNullableMembers);
  return type.kind === Kind.Map ? withParams(type, [type.params[0], asMember(type.params[1])]) : type;
}

export class TypeRegistry {
  readonly declared = new Map<string, Type>();
  private readonly providers: TypeProvider[] = [];
  /** The types that recognise their values, latest first. */
  private readonly recognised: Type[] = [];
  /** Latest first. */
  readonly adapters: { is(value: unknown): boolean; read(value: unknown): unknown }[] = [];
  /** Whether a plain object, an array or a Date may be a message, an opaque value or one that is adapted. */
  readonly inspectsPlainObjects: boolean = false;

  /** The option `nulls: "absent"`. Any key may be missing, so any field or map value of the input may then be null. */
  readonly nullsAreAbsent: boolean;

  constructor(libraries: readonly Library[], nullsAreAbsent = false) {
    this.nullsAreAbsent = nullsAreAbsent;
    const unfilled: [Type, TypeDeclaration][] = [];
    for (const library of libraries) {
      const provider = ownOption(library, "provider");
      if (provider) this.providers.unshift(provider);
      this.inspectsPlainObjects ||= provider !== undefined;
      const adapters = ownOption(library, "adapters") ?? [];
      if (!Array.isArray(adapters))
        throw new TypeError(`The option adapters must be an array, not ${describe(adapters)}`);
      for (const { instanceOf, is, read } of adapters.map(checkedAdapter)) {
        this.adapters.unshift({ is: recogniser(instanceOf, is), read });
        this.inspectsPlainObjects ||= mayTakePlainValues(instanceOf);
      }
      for (const [head, given] of Object.entries(ownOption(library, "types") ?? {})) {
        const declaration = checkedDeclaration(head, given);
        const type = this.declare(head, declaration);
        unfilled.push([type, declaration]);
        if (declaration.is || declaration.instanceOf) this.recognised.unshift(type);
        if (declaration.is || declaration.instanceOf)
          this.inspectsPlainObjects ||= mayTakePlainValues(declaration.instanceOf);
      }
    }
    // Fields come second, so that types can name each other.
    for (const [type, { fields = {} }] of unfilled) {
      for (const [name, spec] of Object.entries(fields)) {
        const field = this.resolveInput(spec, `Field ${type.name}.${name}`, type.host?.parameters);
        type.fields?.set(name, nullsAreAbsent ? asMember(field) : field);
      }
    }
  }

  private declare(head: string, declaration: TypeDeclaration): Type {
    const parts = /^([A-Za-z_][\w.]*)\s*(?:[(<]([\w\s,]+)[)>])?$/.exec(head);
    if (!parts || isStandardTypeName(parts[1])) throw new TypeError(`Type "${head}": that name cannot be declared`);
    const parameters =
      parts
        .at(2)
        ?.split(",")
        .map((name) => name.trim()) ?? [];
    const fields = declaration.fields && new Map<string, Type>();
    const isRecord =
      fields && !declaration.is && !declaration.instanceOf && !declaration.equals && parameters.length === 0;
    const host = isRecord ? undefined : hostTypeOf(declaration, parameters);
    const type = createType(
      isRecord ? Kind.Record : Kind.Host,
      parts[1],
      parameters.map(() => DYN),
      fields,
      host,
    );
    this.declared.set(type.name, type);
    return type;
  }

  private ask<T>(question: (provider: TypeProvider) => T | undefined): T | undefined {
    for (const provider of this.providers) {
      const answer = question(provider);
      if (answer !== undefined) return answer;
    }
    return undefined;
  }

  readonly named = (name: string): Type | undefined =>
    this.declared.get(name) ?? this.ask((provider) => provider.type(name));

  /** Of the types, and of the constants that schemas provide. */
  names(): string[] {
    return [...this.declared.keys(), ...this.providers.flatMap((provider) => provider.names())];
  }

  constant(name: string): { type: Type; value: unknown } | undefined {
    return this.ask((provider) => provider.constant(name));
  }

  /** A named record can be written as a literal too. */
  builder(name: string): MessageBuilder | undefined {
    const type = this.declared.get(name);
    if (type?.kind !== Kind.Record) return this.ask((provider) => provider.builder(name));
    return {
      result: type,
      fieldNames: () => [...(type.fields?.keys() ?? [])],
      fieldType: (field) => type.fields?.get(field),
      create: (fields) => new Map(fields),
    };
  }

  /** `what` names the declaration, for an error. */
  resolve(spec: TypeSpec, what: string, parameters?: readonly string[]): Type {
    if (typeof spec === "string") return parseType(spec, what, this.named, parameters);
    if (typeof spec !== "object" || spec === null || Array.isArray(spec)) {
      throw new TypeError(`${what}: expected a type string or an object of fields, not ${describe(spec)}`);
    }
    const fields = Object.entries(spec).map(([name, field]): [string, Type] => [
      name,
      this.resolve(field, `${what}.${name}`, parameters),
    ]);
    return createType(Kind.Record, "", [], new Map(fields));
  }

  /** As `resolve`, for a variable or a field. */
  resolveInput(spec: TypeSpec, what: string, parameters?: readonly string[]): Type {
    const type = this.resolve(spec, what, parameters);
    return this.nullsAreAbsent ? withNullableMembers(type) : type;
  }

  providerOf(value: object): TypeProvider | undefined {
    const { providers } = this;
    if (providers.length === 0 || !providers[0].claims(value)) return undefined;
    if (providers.length > 1) for (const provider of providers) if (provider.typeOfValue(value)) return provider;
    return providers[0];
  }

  /** The type of a message, or of what a well-known message stands for. */
  messageTypeOf(value: object): Type | undefined {
    return this.providerOf(value)?.typeOfValue(value);
  }

  opaqueTypeOf(value: object): Type | undefined {
    for (const type of this.recognised) if (type.host?.is(value)) return type;
    return undefined;
  }

  /** Whether `claims` is true of any value. */
  get recognisesValues(): boolean {
    return this.providers.length + this.recognised.length + this.adapters.length > 0;
  }

  claims(value: object): boolean {
    if (!this.recognisesValues) return false;
    return this.providerOf(value) !== undefined || this.opaqueTypeOf(value) !== undefined || this.adapts(value);
  }

  adapts(value: object): boolean {
    for (const adapter of this.adapters) if (adapter.is(value)) return true;
    return false;
  }
}
