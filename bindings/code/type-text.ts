// Reads type strings and function signatures.
import { Kind } from "../../assembly/shared/layout.js";
import {
  BOOL,
  DURATION,
  DYN,
  NULL,
  NUMBER,
  SIMPLE_TYPES,
  TIMESTAMP,
  TYPE,
  type Type,
  formatType,
  isWrappable,
  listOf,
  mapOf,
  nullableOf,
  optionalOf,
  parameter,
  withParams,
  wrapperOf,
} from "./type.js";

export type NamedTypes = (name: string) => Type | undefined;

export interface Signature {
  readonly name: string;
  /** The first parameter is the receiver. */
  readonly isMethod: boolean;
  readonly typeParameters: readonly string[];
  readonly params: readonly Type[];
  /** The type of any further arguments. */
  readonly rest: Type | undefined;
  readonly result: Type;
}

const STANDARD_TYPES = new Map<string, Type>([
  ...SIMPLE_TYPES.map((type): [string, Type] => [type.name, type]),
  ["null", NULL],
  ["timestamp", TIMESTAMP],
  ["duration", DURATION],
  ["list", listOf(DYN)],
  ["map", mapOf(DYN, DYN)],
  ["optional_type", optionalOf(DYN)],
  ["optional", optionalOf(DYN)],
  ["wrapper", wrapperOf(DYN)],
]);

/** JavaScript's names. Users could declare types of these names before they had a meaning, so a user's type wins. */
const ALIASES = new Map([
  ["number", NUMBER],
  ["boolean", BOOL],
]);

export function isStandardTypeName(name: string): boolean {
  return STANDARD_TYPES.has(name);
}

class TypeReader {
  private readonly tokens: string[];
  private readonly what: string;
  private readonly named: NamedTypes;
  private readonly parameters: readonly string[];
  private at = 0;

  constructor(text: string, what: string, named: NamedTypes, parameters: readonly string[]) {
    this.tokens = text.match(/\.\.\.|[A-Za-z_][\w.]*|\S/g) ?? [];
    this.what = what;
    this.named = named;
    this.parameters = parameters;
  }

  fail(reason: string): never {
    throw new TypeError(`${this.what}: ${reason}`);
  }

  take(token: string): boolean {
    const isNext = this.tokens[this.at] === token;
    if (isNext) this.at++;
    return isNext;
  }

  expect(token: string): void {
    if (!this.take(token)) this.fail(`expected "${token}" before ${this.next()}`);
  }

  end(): void {
    if (this.at < this.tokens.length) this.fail(`unexpected ${this.next()}`);
  }

  private next(): string {
    return this.at < this.tokens.length ? `"${this.tokens[this.at]}"` : "the end";
  }

  type(): Type {
    const type = this.nonNullType();
    return this.take("?") ? nullableOf(type) : type;
  }

  private nonNullType(): Type {
    const name = this.tokens.at(this.at) ?? "";
    if (!STANDARD_TYPES.has(name) && !/^\w/.test(name)) this.fail(`expected a type before ${this.next()}`);
    this.at++;
    if (this.parameters.includes(name)) return parameter(name);
    const base =
      STANDARD_TYPES.get(name) ??
      this.named(name) ??
      ALIASES.get(name) ??
      this.fail(`unknown type "${name}"; declare it under \`types\``);
    const close = this.take("(") ? ")" : this.take("<") ? ">" : undefined;
    if (close === undefined)
      return base.kind === Kind.Wrapper && base.params[0] === DYN ? this.fail("wrapper takes a scalar type") : base;
    const params: Type[] = [];
    do params.push(this.type());
    while (this.take(","));
    this.expect(close);
    const wanted = base === TYPE ? 1 : base.params.length;
    if (params.length !== wanted)
      this.fail(`${name} takes ${wanted} type parameter${wanted === 1 ? "" : "s"}, not ${params.length}`);
    if (base.kind === Kind.Wrapper && !isWrappable(params[0])) this.fail("wrapper takes a scalar type");
    return withParams(base, params);
  }
}

/** `what` names the declaration, for an error. */
export function parseType(text: string, what: string, named: NamedTypes, parameters: readonly string[] = []): Type {
  const reader = new TypeReader(text, `${what} ("${text}")`, named, parameters);
  const type = reader.type();
  reader.end();
  return type;
}

/** An operator or a name, and then perhaps the type parameters. */
const HEAD = /^\s*(_(?:[-+*/%]|[<>=!]=|[<>]|\[\??_\])_?|[-!]_|@?[A-Za-z_]\w*(?:\.@?[A-Za-z_]\w*)*)(?:\s*<([\w\s,]+)>)?/;

/** `name<T>(this T, ...dyn): T`. A bare name takes any arguments and gives dyn. */
export function parseSignature(text: string, named: NamedTypes): Signature {
  const head = HEAD.exec(text);
  const typeParameters =
    head
      ?.at(2)
      ?.split(",")
      .map((name) => name.trim()) ?? [];
  const tail = text.slice(head?.[0].length ?? 0);
  const reader = new TypeReader(tail, `Function "${text}"`, named, typeParameters);
  const name = head?.[1] ?? "";
  if (name === "") reader.fail("a signature begins with a name, or an operator such as _+_");
  if (tail.trim() === "") return { name, isMethod: false, typeParameters, params: [], rest: DYN, result: DYN };

  reader.expect("(");
  const isMethod = reader.take("this");
  const params: Type[] = [];
  let rest: Type | undefined;
  if (isMethod || !reader.take(")")) {
    do {
      if (reader.take("...")) rest = reader.type();
      else params.push(reader.type());
    } while (rest === undefined && reader.take(","));
    reader.expect(")");
  }
  if (isMethod && params.length === 0) reader.fail("a method needs a receiver");
  reader.expect(":");
  const result = reader.type();
  reader.end();
  return { name, isMethod, typeParameters, params, rest, result };
}

/** The name and the parameters. This is an overload's id unless it is given one, so stored programs depend on it. */
export function formatCall({ name, isMethod, params, rest }: Signature): string {
  const shown = params.map(formatType);
  if (rest) shown.push(`...${formatType(rest)}`);
  return `${name}(${isMethod ? "this " : ""}${shown.join(", ")})`;
}

export function formatSignature(signature: Signature): string {
  return `${formatCall(signature)}: ${formatType(signature.result)}`;
}
