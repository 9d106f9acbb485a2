// Resolves `$ref`, `allOf`, `anyOf` and `oneOf`: which schemas apply to one value, and which JSON types they leave it.
import { describe } from "../../../bindings/base/describe.js";
import { ownOption } from "../../../bindings/base/options.js";
import type { Schema, SchemaDocument, SchemaObject } from "./document.js";

/** A set of JSON's types, as bits. */
export enum JsonTypes {
  None = 0,
  Null = 1,
  Boolean = 2,
  Integer = 4,
  Fraction = 8,
  Number = Integer | Fraction,
  String = 16,
  Array = 32,
  Object = 64,
  Any = 127,
}

const BY_NAME = new Map<unknown, JsonTypes>([
  ["null", JsonTypes.Null],
  // YAML reads the unquoted word as a null.
  [null, JsonTypes.Null],
  ["boolean", JsonTypes.Boolean],
  ["integer", JsonTypes.Integer],
  ["number", JsonTypes.Number],
  ["string", JsonTypes.String],
  ["array", JsonTypes.Array],
  ["object", JsonTypes.Object],
]);

const MAX_UNION_DEPTH = 100;

/** All that applies to one value. */
export interface Combination {
  readonly types: JsonTypes;
  /** The schemas that all hold, the outermost first. */
  readonly parts: readonly SchemaObject[];
  /** The branches of each `anyOf` or `oneOf` that leaves a choice for a value that is not null. */
  readonly choices: readonly (readonly Schema[])[];
}

export const hasAny = (schema: SchemaObject, keywords: readonly string[]): boolean =>
  keywords.some((keyword) => ownOption(schema, keyword) !== undefined);

function typeOfValue(value: unknown): JsonTypes {
  if (typeof value === "bigint" || Number.isInteger(value)) return JsonTypes.Integer;
  return BY_NAME.get(value === null ? null : Array.isArray(value) ? "array" : typeof value) ?? JsonTypes.Any;
}

export class Combiner {
  private readonly document: SchemaDocument;
  private readonly branchTypes = new Map<Schema, JsonTypes>();
  private depth = 0;

  constructor(document: SchemaDocument) {
    this.document = document;
  }

  /** Adds the schemas to `parts`, with all that they include by `$ref` and `allOf`. */
  flatten(schemas: readonly Schema[], parts = new Set<SchemaObject>()): Set<SchemaObject> {
    const { document } = this;
    const pending = [...schemas].reverse();
    for (let schema = pending.pop(); schema !== undefined; schema = pending.pop()) {
      document.spend(1);
      if (typeof schema === "boolean" || parts.has(schema)) continue;
      parts.add(schema);
      for (const included of [...document.referenced(schema), ...document.list(schema, "allOf")].reverse())
        pending.push(included);
    }
    return parts;
  }

  unionsOf(schema: SchemaObject): Schema[][] {
    return ["anyOf", "oneOf"].map((keyword) => this.document.list(schema, keyword)).filter(({ length }) => length > 0);
  }

  combine(schemas: readonly Schema[]): Combination {
    const parts = this.flatten(schemas);
    const types = this.typesOf([...parts]);
    const choices: Schema[][] = [];
    // A union with one branch besides null is that branch, whose parts this loop then visits too.
    for (const part of parts) {
      for (const union of this.unionsOf(part)) {
        const possible = union.filter((branch) => this.typesOfBranch(branch) & types & ~JsonTypes.Null);
        if (possible.length === 1) this.flatten(possible, parts);
        else if (possible.length > 1) choices.push(possible);
      }
    }
    return { types, parts: [...parts], choices };
  }

  private typesOf(parts: readonly SchemaObject[]): JsonTypes {
    let types = parts.reduce((common, part) => common & this.statedTypes(part), JsonTypes.Any);
    if (types === JsonTypes.Any) types = parts.reduce((common, part) => common & this.listedTypes(part), types);
    const statedNull = types === JsonTypes.Any ? JsonTypes.None : types & JsonTypes.Null;
    const statedFraction = types === JsonTypes.Any ? JsonTypes.None : types & JsonTypes.Fraction;
    for (const union of parts.flatMap((part) => this.unionsOf(part)))
      types &= union.reduce((all, branch) => all | this.typesOfBranch(branch), statedNull);
    // A `number` stays one even if its branches list only whole values, since `/` differs for ints.
    if (types & JsonTypes.Integer) types |= statedFraction;
    // Authors often leave `type` out where other keywords make it plain.
    if (types === JsonTypes.Any) {
      if (parts.some((part) => hasAny(part, ["properties", "additionalProperties"]))) types = JsonTypes.Object;
      else if (parts.some((part) => hasAny(part, ["items", "prefixItems"]))) types = JsonTypes.Array;
    }
    return parts.some((part) => ownOption(part, "nullable") === true) ? types | JsonTypes.Null : types;
  }

  private statedTypes(schema: SchemaObject): JsonTypes {
    const stated = ownOption(schema, "type");
    if (stated === undefined) return JsonTypes.Any;
    const names: unknown[] = Array.isArray(stated) ? stated : [stated];
    this.document.spend(names.length);
    const unknownType = (name: unknown): never =>
      this.document.fail(
        schema,
        `${describe(name)} is not a type; the types are string, number, integer, boolean, object, array and null`,
      );
    return names.reduce<JsonTypes>((all, name) => all | (BY_NAME.get(name) ?? unknownType(name)), JsonTypes.None);
  }

  /** The types of the values that `const` or `enum` lists. */
  private listedTypes(schema: SchemaObject): JsonTypes {
    const values = hasAny(schema, ["const"]) ? [schema.const] : ownOption(schema, "enum");
    if (values === undefined) return JsonTypes.Any;
    if (!Array.isArray(values)) this.document.fail(schema, `enum must be a list, not ${describe(values)}`);
    this.document.spend(values.length);
    return values.reduce<JsonTypes>((all, value) => all | typeOfValue(value), JsonTypes.None);
  }

  private typesOfBranch(branch: Schema): JsonTypes {
    if (typeof branch === "boolean") return branch ? JsonTypes.Any : JsonTypes.None;
    let types = this.branchTypes.get(branch);
    if (types !== undefined) return types;
    if (++this.depth > MAX_UNION_DEPTH)
      this.document.fail(branch, `anyOf and oneOf are nested more than ${MAX_UNION_DEPTH} deep`);
    // A branch that leads back to itself finds this, which rules nothing out.
    this.branchTypes.set(branch, JsonTypes.Any);
    types = this.typesOf([...this.flatten([branch])]);
    this.branchTypes.set(branch, types);
    this.depth--;
    return types;
  }
}
