// Turns cel-go's type descriptions, `map<string, ~V>` or `{ type_name, params }`, into our type strings.
import { isIdentifier } from "../../../../bindings/base/describe.js";
import type { Span } from "../../../../bindings/base/source.js";
import type { TypeRegistry } from "../../../../bindings/code/type-registry.js";
import { isStandardTypeName } from "../../../../bindings/code/type-text.js";
import { shown, suggestion } from "../../../check/diagnostics.js";
import { QUALIFIED_NAME, type Section } from "../reader.js";
import type { YamlValue } from "../yaml.js";

export const TYPE_KEYS = ["type_name", "params", "is_type_param"] as const;
const MAX_DEPTH = 32;

const WRAPPERS = {
  bool: ["Bool"],
  bytes: ["Bytes"],
  double: ["Double", "Float"],
  int: ["Int64", "Int32"],
  string: ["String"],
  uint: ["UInt64", "UInt32"],
};

/** Our type for one of cel-go's other names, which needs no registry. */
function aliasOf(name: string): string | undefined {
  if (/^(?:any|google\.protobuf\.(?:Any|Value))$/.test(name)) return "dyn";
  if (name === "google.protobuf.Struct") return "map(string, dyn)";
  if (name === "google.protobuf.ListValue") return "list(dyn)";
  for (const [scalar, messages] of Object.entries(WRAPPERS)) {
    const names = [`${scalar}_wrapper`, `wrapper_${scalar}`, ...messages.map((each) => `google.protobuf.${each}Value`)];
    if (names.includes(name)) return `wrapper(${scalar})`;
  }
  return undefined;
}

/** Reads the types of one declaration. A type with a mistake is reported, and read as dyn. */
export class TypeReader {
  /** Our names for the type parameters met so far. They are numbered, so that none can hide a type. */
  readonly parameters = new Map<string, string>();
  readonly #owner: Section;
  readonly #types: TypeRegistry;

  constructor(owner: Section, types: TypeRegistry) {
    this.#owner = owner;
    this.#types = types;
  }

  #fail(summary: string, span: Span): string {
    this.#owner.report(summary, span);
    return "dyn";
  }

  #parameter(name: string, span: Span): string {
    if (!isIdentifier(name)) return this.#fail(`${shown(name)} cannot be the name of a type parameter`, span);
    if (!this.parameters.has(name)) this.parameters.set(name, `T${this.parameters.size + 1}`);
    return this.parameters.get(name) as string;
  }

  named(written: string, params: readonly string[], span: Span): string {
    const name = written.replace(/^\./, "");
    if (!QUALIFIED_NAME.test(name)) return this.#fail(`${shown(written)} is not the name of a type`, span);
    const alias = aliasOf(name);
    if (alias === undefined && !isStandardTypeName(name) && !this.#types.named(name)) {
      const hint = suggestion(name, ["string", "double", "bytes", "bool", "list", ...this.#types.names()]);
      const remedy = "; pass protobuf(registry) in the option extensions, or declare it in the option types";
      return this.#fail(`unknown type '${name.slice(0, 200)}'${hint.endsWith("?") ? hint : remedy}`, span);
    }
    const wanted = alias ? 0 : name === "wrapper" ? 1 : this.#types.resolve(name, name).params.length;
    if (params.length !== wanted && !(name === "type" && params.length === 1))
      return this.#fail(`${name} takes ${wanted} type parameter${wanted === 1 ? "" : "s"}, not ${params.length}`, span);
    return alias ?? (params.length === 0 ? name : `${name}(${params.join(", ")})`);
  }

  #text(text: string, span: Span): string {
    const tokens = (text.match(/~?[\w.]+|\S/g) ?? []).reverse();
    const take = (token: string): boolean => tokens.at(-1) === token && tokens.pop() !== undefined;
    const next = (depth: number): string | undefined => {
      const name = tokens.pop();
      if (name === undefined || !/\w/.test(name) || depth > MAX_DEPTH) return undefined;
      if (name.startsWith("~")) return this.#parameter(name.slice(1), span);
      const params: string[] = [];
      if (take("<")) {
        do {
          const param = next(depth + 1);
          if (param === undefined) return undefined;
          params.push(param);
        } while (take(","));
        if (!take(">")) return undefined;
      }
      return tokens.at(-1) === "(" ? undefined : this.named(name, params, span);
    };
    const type = next(0);
    if (type !== undefined && tokens.length === 0) return type;
    return this.#fail(`${shown(text)} is not a type; write one as map<string, list<int>>`, span);
  }

  fromKeys(type: Section<(typeof TYPE_KEYS)[number]>, depth = 0): string {
    const name = type.required("type_name");
    if (!name) return "dyn";
    if (type.flag("is_type_param")) return this.#parameter(name.text, name);
    const params = type.list("params").map((param) => this.read(param, depth + 1));
    return params.length === 0 ? this.#text(name.text, name) : this.named(name.text, params, name);
  }

  read(value: YamlValue, depth = 0): string {
    if (depth > MAX_DEPTH) return this.#fail("this type is nested too deeply", value);
    if (value.kind === "scalar") return this.#text(value.text, value);
    return this.fromKeys(this.#owner.asSection(value, "a type", TYPE_KEYS), depth);
  }
}
