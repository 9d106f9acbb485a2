// Well-typed expressions, with inputs to match. They compile, and may fail when they run.
import { Env } from "cel-wasm";
import { bindings, comprehensions, lists, math, optionals, sets, strings } from "cel-wasm/ext";
import { reduce } from "../support/reduce.js";
import { chosen } from "./choices.js";
import { EXTENDED, FRAGMENTS, STANDARD } from "./grammar.js";
import { PATHS, SCALARS, TYPES, VARIABLES, partsOf, pathsFrom, variablesOf } from "./inputs.js";

export const EXTENSIONS = [strings, math, lists, sets, optionals, bindings, comprehensions, reduce];

const ORDERED = Object.keys(SCALARS);
const COMMON = ["int", "string", "bool", "double", "int", "string", "User", "list(int)", "list(string)", ...ORDERED];

const quoted = (text) => JSON.stringify(text);
const LITERALS = {
  bool: String,
  int: (value) => (value < 0n ? `(${value})` : String(value)),
  uint: (value) => `${value}u`,
  double(value) {
    if (!Number.isFinite(value)) return `double('${value}')`;
    return `(${Object.is(value, -0) ? "-0.0" : value.toExponential()})`;
  },
  string: quoted,
  bytes: (value) => `b'${[...value].map((byte) => `\\x${byte.toString(16).padStart(2, "0")}`).join("")}'`,
  timestamp: (value) => `timestamp('${value}')`,
  duration: (value) => `duration('${value}')`,
};

class Writer {
  constructor(choose, standard) {
    this.choose = choose;
    this.grammars = standard ? [STANDARD] : [STANDARD, EXTENDED];
  }

  anyType(depth = 1) {
    const { choose } = this;
    if (depth === 0 || !choose.oneIn(4)) return choose.pick(COMMON);
    const shapes = ["list(@)", "map(string, @)", "map(int, @)", "optional_type(@)"];
    return choose.pick(shapes.slice(0, 2 + this.grammars.length)).replace("@", this.anyType(depth - 1));
  }

  literal(type, scope) {
    const { choose } = this;
    const [head, first, second] = partsOf(type);
    if (head in LITERALS) return LITERALS[head](SCALARS[head](choose));
    if (head === "optional_type")
      return choose.oneIn(4) ? `[${this.leaf(first, scope)}][?1]` : `optional.of(${this.leaf(first, scope)})`;
    if (head === "list")
      return `[${[this.leaf(first, scope), ...choose.many(2, () => this.leaf(first, scope))].join(", ")}]`;
    if (head !== "map") return this.path(type, scope);
    const keys = { string: ["'a'", "'b'"], int: ["1", "0"], uint: ["1u", "2u"], bool: ["true", "false"] }[first];
    return `{${keys.map((key) => `${key}: ${this.leaf(second, scope)}`).join(", ")}}`;
  }

  /** A variable or a field of this type, and for choice one that a macro binds. */
  path(type, scope) {
    const { choose } = this;
    const named = (paths) => paths.filter((path) => path[1] === type).map(([name]) => name);
    const locals = named(scope.flatMap(([name, bound]) => pathsFrom(name, bound)));
    if (locals.length > 0 && !choose.oneIn(4)) return choose.pick(locals);
    const globals = named(PATHS);
    return globals.length === 0 ? this.literal(type, scope) : (choose.oneIn(3) ? "data." : "") + choose.pick(globals);
  }

  leaf(type, scope) {
    return this.choose.oneIn(3) ? this.literal(type, scope) : this.path(type, scope);
  }

  expression(type, depth, scope) {
    const { choose } = this;
    if (depth <= 0 || choose.below(6) === 0) return this.leaf(type, scope);
    const [head, first, second] = partsOf(type);
    const generic = head === "map" ? "map(K, T)" : `${head}(T)`;
    const own = this.grammars.flatMap((grammar) => [...(grammar[type] ?? []), ...(grammar[generic] ?? [])]);
    const isOwn = own.length > 0 && !choose.oneIn(5);
    const template = choose.pick(isOwn ? own : this.grammars.flatMap((grammar) => grammar.T));
    const letters = isOwn ? { T: second ?? first, K: second && first } : { T: type };
    return this.fill(template, letters, depth - 1, scope);
  }

  typeFor(letter) {
    if (letter === "K") return this.choose.pick(["string", "int", "string", "string", "uint", "bool"]);
    if (letter === "N") return this.choose.pick(["int", "double", "uint"]);
    return letter === "O" ? this.choose.pick(ORDERED) : this.anyType();
  }

  fill(template, letters, depth, scope) {
    const outer = scope;
    let bound = 0;
    return template.replace(/«(?:(\w+):)?([^»]+)»/g, (_, role, spec) => {
      if (spec in FRAGMENTS) return this.fill(this.choose.pick(FRAGMENTS[spec]), letters, depth, scope);
      const type = spec.replace(/\b[TABKNO]\b/g, (letter) => (letters[letter] ??= this.typeFor(letter)));
      if (role === undefined) return this.expression(type, depth, scope);
      if (role === "outer") return this.expression(type, depth, outer);
      if (role === "path" || role === "literal") return this[role](type, scope);
      // Few names, so that inner variables often hide outer ones.
      const name = this.choose.pick(bound++ === 0 ? ["x", "y", "z"] : ["v", "w"]);
      const value = role === "bind" ? `, ${this.expression(type, depth, scope)}` : "";
      scope = [...scope.filter(([other]) => other !== name), [name, type]];
      return name + value;
    });
  }
}

/** The source of an expression of `type`, or of any type. With `standard`, it uses no extension. */
export function sourceOf(choose, { type, depth = 4, standard = false } = {}) {
  const writer = new Writer(choose, standard);
  return writer.expression(type ?? (choose.oneIn(3) ? "bool" : writer.anyType()), depth, []);
}

const envs = new Map();

/** The Env that a case compiles in, with any further options that are plain data. */
export function envOf({ declared, numbers }, options = {}) {
  const key = JSON.stringify([declared, numbers, options]);
  const declarations = declared ? { variables: VARIABLES, types: TYPES } : {};
  if (!envs.has(key)) envs.set(key, new Env({ extensions: EXTENSIONS, numbers, ...declarations, ...options }));
  return envs.get(key);
}

/** All of a case but its source. What `fixed` leaves out is chosen. */
export function settingOf(choose, fixed = {}) {
  const {
    declared = !choose.oneIn(3),
    numbers = choose.pick(["adaptive", "adaptive", "strict", "whole"]),
    style = choose.pick(["exact", "loose"]),
    flawed = choose.oneIn(4),
  } = fixed;
  return { declared, numbers, variables: variablesOf(choose, { style, flawed }) };
}

/**
 * An arbitrary of `{ source, variables, declared, numbers }`: run `envOf(it).compile(it.source)` on `it.variables`.
 * The options are those of `sourceOf`, `settingOf` and `variablesOf`.
 */
export function expressions(options = {}) {
  return chosen((choose) => ({ ...settingOf(choose, options), source: sourceOf(choose, options) }));
}
