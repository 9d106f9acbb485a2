// Everything that an Env's expressions can name, and how a container qualifies names.
import { Kind, Numbers } from "../../assembly/shared/layout.js";
import { detached } from "../../bindings/base/bounded-cache.js";
import { CelType } from "../../bindings/base/classes.js";
import { ownOption } from "../../bindings/base/options.js";
import type { Span } from "../../bindings/base/source.js";
import type { MessageBuilder, Overload } from "../../bindings/code/declarations.js";
import { Code, NO_OPERANDS, type Node, constantNode } from "../../bindings/code/nodes.js";
import { Registry, constantId } from "../../bindings/code/registry.js";
import { DYN, SIMPLE_TYPES, type Type, listOf, mapOf, optionalOf, typeOf } from "../../bindings/code/type.js";
import { MacroTable } from "../syntax/macros.js";
import { BINARY_OPERATORS, OPTIONAL_INDEX } from "../syntax/operators.js";
import { type Constant, toConstant } from "./constants.js";
import type { Extension } from "./extension.js";
import { inCallOrder } from "./overloads.js";

/** The name of the extension that an Env's own options make. */
export const OWN = "the Env's options";

export interface Typed {
  readonly node: Node;
  readonly type: Type;
}

export interface Scoping {
  readonly container: string;
  /** Whether a name that is not declared is an error, rather than a dyn variable. */
  readonly isClosed: boolean;
  /** Functions and macros that are left out, unless the Env itself declares them. */
  readonly exclude: readonly string[];
  readonly numbers: Numbers;
  readonly nullsAreAbsent: boolean;
}

const TYPE_NAMES = new Map(
  [...SIMPLE_TYPES.filter((type) => type !== DYN), listOf(DYN), mapOf(DYN, DYN)].map((type) => [type.name, type]),
);
const OPTIONAL_TYPE = optionalOf(DYN);

const firstName = (name: string): string => name.split(".", 1)[0];

export class Declarations {
  readonly registry: Registry;
  readonly macros = new MacroTable();
  readonly variables: ReadonlyMap<string, Type>;
  /** Of variables and constants. */
  readonly descriptions = new Map<string, string>();
  readonly isClosed: boolean;
  readonly hasAdaptiveNumbers: boolean;
  /** Whether the input's numbers are adaptive, so that a fallback for one must work as it would. */
  readonly adaptsFallbacks: boolean;
  readonly nullsAreAbsent: boolean;
  readonly excluded: ReadonlySet<string>;
  readonly extensionNames: ReadonlySet<string>;
  /** What a name is tried with, from the whole container down to nothing. */
  readonly prefixes: string[] = [""];
  /** A constant that bytecode cannot hold is `undefined`. */
  private readonly constants = new Map<string, Constant | undefined>();
  /** The first names of the declared names with dots, unless a container or a schema may complete any name. */
  private readonly roots: Set<string> | undefined;
  /** The names of the constants and types, unless a schema may have any name. */
  private readonly otherNames: Set<string> | undefined;
  private readonly ordered = new Map<string, readonly Overload[]>();
  private names: readonly string[] | undefined;

  /** The extensions are in dependency order. */
  constructor(extensions: readonly Extension[], { container, isClosed, exclude, numbers, nullsAreAbsent }: Scoping) {
    this.registry = new Registry(extensions, nullsAreAbsent);
    this.variables = this.registry.variables;
    this.nullsAreAbsent = nullsAreAbsent;
    this.adaptsFallbacks = numbers === Numbers.Adaptive;
    this.isClosed = isClosed;
    this.hasAdaptiveNumbers =
      this.adaptsFallbacks || extensions.some((each) => ownOption(each, "givesAdaptiveNumbers"));
    this.extensionNames = new Set(extensions.map(({ name }) => name));
    const { types, constants } = this.registry;
    for (const extension of extensions) {
      const descriptions = ownOption(extension, "descriptions") ?? {};
      for (const described of Object.keys(descriptions)) this.descriptions.set(described, descriptions[described]);
      const macros = ownOption(extension, "macros");
      if (macros) this.macros.add(macros, extension.name);
    }
    for (const [name, value] of constants) {
      if (this.variables.has(name)) throw new TypeError(`"${name}" is declared both as a variable and as a constant`);
      this.constants.set(name, toConstant(value, numbers, types));
    }
    this.excluded = new Set(exclude.map((name) => this.leaveOut(name)));
    for (const part of container === "" ? [] : container.split("."))
      this.prefixes.unshift(`${this.prefixes[0]}${part}.`);
    if (extensions.some((extension) => ownOption(extension, "provider"))) return;
    this.otherNames = new Set([
      ...TYPE_NAMES.keys(),
      OPTIONAL_TYPE.name,
      ...constants.keys(),
      ...types.declared.keys(),
    ]);
    const names = [...this.otherNames, ...this.variables.keys()];
    if (container === "") this.roots = new Set(names.filter((name) => name.includes(".")).map(firstName));
  }

  private leaveOut(written: string): string {
    const name = BINARY_OPERATORS.find(({ symbol }) => symbol === written)?.name ?? written;
    const { functions } = this.registry;
    const hadMacro = this.macros.remove(name, OWN);
    if (!hadMacro && !functions.has(name))
      throw new TypeError(`exclude: there is no function or macro "${written}" to leave out`);
    functions.remove(name, OWN);
    return name;
  }

  get hasOptionals(): boolean {
    return this.registry.functions.has(OPTIONAL_INDEX);
  }

  /** What `find` gives for the first of the names that this one may stand for. */
  private search<T>(name: string, find: (qualified: string) => T | undefined): T | undefined {
    if (name.startsWith(".")) return find(name.slice(1));
    for (const prefix of this.prefixes) {
      const found = find(prefix + name);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  /** In call order. */
  overloads(name: string): readonly Overload[] | undefined {
    let overloads = this.ordered.get(name);
    if (!overloads) {
      const declared = this.search(name, (qualified) => this.registry.functions.get(qualified));
      if (declared) this.ordered.set(detached(name), (overloads = inCallOrder(declared)));
    }
    return overloads;
  }

  mayHaveNamespace(functionName: string): boolean {
    return this.registry.functions.mayHaveNamespace(functionName);
  }

  mayBeginQualifiedName(name: string): boolean {
    return this.roots === undefined || this.roots.has(name) || name.startsWith(".");
  }

  builder(name: string): { name: string; builder: MessageBuilder } | undefined {
    return this.search(name, (qualified) => {
      const builder = this.registry.types.builder(qualified);
      return builder && { name: qualified, builder };
    });
  }

  /** A declared variable, a constant, or a type. */
  value(name: string, span: Span): Typed | undefined {
    if (this.prefixes.length === 1 && !name.startsWith(".")) return this.exactly(name, span);
    return this.search(name, (qualified) => this.exactly(qualified, span));
  }

  private exactly(name: string, span: Span): Typed | undefined {
    const variable = this.variables.get(name);
    if (variable) return variableOf(name, variable, span);
    const { types } = this.registry;
    if (this.otherNames?.has(name) === false) return undefined;
    const provided = types.constant(name);
    const constant = provided?.type.kind === Kind.Int ? provided : this.constants.get(name);
    if (constant) return { node: constantNode(constant.value, span), type: constant.type };
    if (provided || this.constants.has(name)) {
      const overload = this.registry.overload(constantId(name)) as Overload;
      const targets = [{ overload, result: overload.result }];
      return {
        node: { code: Code.Call, operands: NO_OPERANDS, start: span.start, end: span.end, name, targets },
        type: overload.result,
      };
    }
    const type =
      TYPE_NAMES.get(name) ?? (name === OPTIONAL_TYPE.name && this.hasOptionals ? OPTIONAL_TYPE : types.named(name));
    if (!type) return undefined;
    const runTimeName = (type.kind === Kind.Wrapper ? type.params[0] : type).name;
    return { node: constantNode(new CelType(runTimeName), span), type: typeOf(type) };
  }

  /** Whether only a standard type has this name. */
  isTypeName(name: string): boolean {
    return TYPE_NAMES.has(name) && !this.variables.has(name) && !this.constants.has(name);
  }

  /** The variables, constants and types, for suggestions: each in full, and as the container shortens it. */
  valueNames(): readonly string[] {
    return (this.names ??= [
      ...this.variables.keys(),
      ...this.constants.keys(),
      ...this.registry.types.names(),
      ...TYPE_NAMES.keys(),
    ].flatMap((name) => this.prefixes.flatMap((prefix) => (name.startsWith(prefix) ? name.slice(prefix.length) : []))));
  }
}

export function variableOf(name: string, type: Type, { start, end }: Span): Typed {
  return { node: { code: Code.Variable, operands: NO_OPERANDS, start, end, name, type }, type };
}
