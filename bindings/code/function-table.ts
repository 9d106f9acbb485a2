// The functions of some libraries, by name and by overload id.
import { type Complete, declared, ownOption } from "../base/options.js";
import type { BuiltinDeclaration, FunctionDeclaration, Functions, Library, Overload } from "./declarations.js";
import { type NamedTypes, type Signature, formatCall, parseSignature } from "./type-text.js";
import { type Type, instantiate } from "./type.js";

type Row = FunctionDeclaration & BuiltinDeclaration;

function hostFunctionOf(row: Row): Complete<FunctionDeclaration> | undefined {
  const impl = declared(row, "impl");
  if (typeof impl !== "function") return undefined;
  return {
    impl,
    id: declared(row, "id"),
    pure: declared(row, "pure"),
    nonStrict: declared(row, "nonStrict"),
    cost: declared(row, "cost"),
    description: declared(row, "description"),
    example: declared(row, "example"),
    exact: declared(row, "exact"),
    estimate: declared(row, "estimate"),
    takes: declared(row, "takes"),
    lower: declared(row, "lower"),
  };
}

export function createOverload(
  signature: Signature,
  origin: string,
  given: FunctionDeclaration | BuiltinDeclaration,
): Overload {
  const row = given as Row;
  const host = hostFunctionOf(row);
  const { name, isMethod, typeParameters, params, rest, result } = signature;
  const call = formatCall(signature);
  const isGeneric = typeParameters.length > 0;
  return {
    name,
    isMethod,
    typeParameters,
    params,
    rest,
    result,
    id: host?.id ?? call,
    shape: isGeneric ? formatCall({ ...signature, params: params.map((param) => instantiate(param)) }) : call,
    origin,
    description: declared(row, "description"),
    example: declared(row, "example"),
    builtin: host ? undefined : declared(row, "builtin"),
    host,
  };
}

function parseRow(text: string, given: Functions[string], origin: string, named: NamedTypes): Overload {
  const row = typeof given === "function" ? { impl: given } : given;
  const overload = typeof row === "object" && row !== null && createOverload(parseSignature(text, named), origin, row);
  if (overload && (overload.host || typeof overload.builtin === "number")) return overload;
  throw new TypeError(`Function "${text}": expected a function, or an object with one as \`impl\``);
}

/** Only the shipped libraries can write these keys. Their signatures are known to be right, and have default ids. */
function isShipped(row: Functions[string] | undefined): boolean {
  if (typeof row !== "object" || row === null) return false;
  return Object.hasOwn(row, "builtin") || Object.hasOwn(row, "estimate") || Object.hasOwn(row, "lower");
}

/** The name in a signature as the shipped libraries write it, or in a default id. */
const nameIn = (text: string): string => /^(?:_[<>]=?_|[^(<]*)/.exec(text)?.[0] ?? "";

/**
 * One library's functions. Parsing the hundreds of shipped signatures would take longer than all the rest of a start,
 * so each is parsed when its name is first used. A user's are parsed at once, so that a mistake is reported at once.
 */
class LibraryFunctions {
  readonly isLazy: boolean;
  /** Whether no signature so far has named a declared type, so that they mean the same in every Env. */
  isPortable = true;
  private readonly origin: string;
  private readonly rows: Functions;
  /** The signatures of a lazy library, each on a line of its own. Searching one string needs no index to be built. */
  private readonly lines: string = "";
  private readonly parsed = new Map<string, Overload[]>();

  constructor(library: Library, named: NamedTypes) {
    this.origin = library.name;
    this.rows = ownOption(library, "functions") ?? {};
    this.isLazy = Object.values(this.rows).every(isShipped);
    if (this.isLazy) this.lines = `\n${Object.keys(this.rows).join("\n")}\n`;
    else this.parse(Object.keys(this.rows), named, this.parsed);
  }

  /** Returns whether the signatures are portable. */
  private parse(texts: readonly string[], named: NamedTypes, byName: Map<string, Overload[]>): boolean {
    let isPortable = true;
    const noting = (name: string): Type | undefined => {
      isPortable = this.isPortable = false;
      return named(name);
    };
    const shapes = new Set<string>();
    for (const text of texts) {
      const overload = parseRow(text, this.rows[text], this.origin, noting);
      if (shapes.has(overload.shape)) throw new TypeError(`${this.origin} declares ${overload.shape} twice`);
      shapes.add(overload.shape);
      byName.set(overload.name, [...(byName.get(overload.name) ?? []), overload]);
    }
    return isPortable;
  }

  overloads(name: string, named: NamedTypes): readonly Overload[] | undefined {
    const known = this.parsed.get(name);
    if (known || !this.isLazy) return known;
    const { lines } = this;
    const texts: string[] = [];
    const head = `\n${name}`;
    for (let at = lines.indexOf(head); at >= 0; at = lines.indexOf(head, at + 1)) {
      const next = lines[at + head.length];
      if (next === "(" || next === "<") texts.push(lines.slice(at + 1, lines.indexOf("\n", at + 1)));
    }
    if (texts.length === 0) return undefined;
    const byName = new Map<string, Overload[]>();
    const isPortable = this.parse(texts, named, byName);
    const overloads = byName.get(name);
    if (overloads && isPortable) this.parsed.set(overloads[0].name, overloads);
    return overloads;
  }

  names(): Iterable<string> {
    return this.isLazy ? Object.keys(this.rows).map(nameIn) : this.parsed.keys();
  }

  mayHaveNamespace(name: string): boolean {
    if (this.isLazy) return this.lines.includes(`.${name}(`) || this.lines.includes(`.${name}<`);
    return [...this.parsed.keys()].some((other) => other.endsWith(`.${name}`));
  }
}

const shared = new WeakMap<Library, LibraryFunctions>();

export class FunctionTable {
  private readonly libraries: LibraryFunctions[] = [];
  private readonly named: NamedTypes;
  /** The names that have been used. One that is left out has no overloads. */
  private readonly byName = new Map<string, readonly Overload[]>();
  private readonly byId = new Map<string, Overload>();
  private readonly namespaced = new Map<string, boolean>();

  /** The libraries are in dependency order. */
  constructor(libraries: readonly Library[], named: NamedTypes) {
    this.named = named;
    for (const library of libraries) {
      const functions = shared.get(library) ?? new LibraryFunctions(library, named);
      if (functions.isLazy || functions.isPortable) shared.set(library, functions);
      this.libraries.push(functions);
    }
    for (const functions of this.libraries) if (!functions.isLazy) for (const name of functions.names()) this.get(name);
    // A user's id may be that of a shipped overload, which is a clash to report now.
    for (const id of [...this.byId.keys()]) this.get(nameIn(id));
  }

  /** A later library's overload replaces one that no call can tell from it. */
  get(name: string): readonly Overload[] | undefined {
    let overloads = this.byName.get(name);
    if (!overloads) {
      const merged: Overload[] = [];
      for (const library of this.libraries)
        for (const overload of library.overloads(name, this.named) ?? []) this.add(overload, merged);
      if (merged.length > 0) this.byName.set(merged[0].name, merged);
      overloads = merged;
    }
    return overloads.length > 0 ? overloads : undefined;
  }

  private add(overload: Overload, siblings: Overload[]): void {
    const replaced = siblings.findIndex((other) => other.shape === overload.shape);
    const clash = this.byId.get(overload.id);
    if (clash && clash.shape !== overload.shape) {
      throw new TypeError(
        `The overload id "${overload.id}" is used twice: for ${formatCall(clash)} in ${clash.origin}, and for ${formatCall(overload)} in ${overload.origin}`,
      );
    }
    // A program stored with the old id links to what replaced it.
    if (replaced >= 0) this.byId.set(siblings[replaced].id, overload);
    siblings[replaced >= 0 ? replaced : siblings.length] = overload;
    this.byId.set(overload.id, overload);
  }

  withId(id: string): Overload | undefined {
    if (!this.byId.has(id)) this.get(nameIn(id));
    return this.byId.get(id);
  }

  has(name: string): boolean {
    return this.get(name) !== undefined;
  }

  /** Leaves out the overloads of a name, but for those from the library called `spared`. */
  remove(name: string, spared: string): void {
    this.byName.set(name, this.get(name)?.filter(({ origin }) => origin === spared) ?? []);
  }

  keys(): string[] {
    const names = new Set(this.libraries.flatMap((library) => [...library.names()]));
    return [...names].filter((name) => this.byName.get(name)?.length !== 0);
  }

  values(): (readonly Overload[])[] {
    return this.keys().map((name) => this.get(name) ?? []);
  }

  /** Whether some function may be called `namespace.name`. */
  mayHaveNamespace(name: string): boolean {
    let answer = this.namespaced.get(name);
    if (answer === undefined) {
      answer = this.libraries.some((library) => library.mayHaveNamespace(name));
      // Expressions choose the names, so only those of functions are kept, and as the declarations' own strings.
      const known = this.get(name)?.[0].name;
      if (known !== undefined) this.namespaced.set(known, answer);
    }
    return answer;
  }
}
