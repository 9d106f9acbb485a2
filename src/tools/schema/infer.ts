// Gives each subschema the CEL type that holds every value that it allows.
import { ownOption } from "../../../bindings/base/options.js";
import { type Combination, Combiner, JsonTypes, hasAny } from "./combinations.js";
import type { Schema, SchemaDocument, SchemaObject } from "./document.js";
import {
  ANY,
  type Described,
  NULL_ONLY,
  type RecordShape,
  type Shape,
  joinAll,
  nullable,
  scalar,
  withoutNull,
} from "./shapes.js";
import { IS_DATE } from "./standard-schema.js";

const SCALARS = new Map([
  [JsonTypes.Boolean, scalar("bool")],
  [JsonTypes.Integer, scalar("int")],
  [JsonTypes.Number, scalar("number")],
]);
const STRING = scalar("string");

const OTHER_KEYS = ["additionalProperties", "unevaluatedProperties"];
const FIELD_KEYWORDS = ["properties", "required", "then", "else", "dependentSchemas", "dependencies"];
const MATCHES_EVERY_KEY = /^\^?\(?(?:\.[*+])?\)?\$?$/;

/** Lists and maps that nest deeper than this, with no record between them, hold dyn. */
const MAX_NESTING = 32;
const CHARACTERS_PER_STEP = 64;

const isDate = (part: SchemaObject): boolean => hasAny(part, [IS_DATE]);

function firstText(parts: readonly SchemaObject[], keyword: string): string | undefined {
  return parts.map((part) => ownOption(part, keyword)).find((text) => typeof text === "string");
}

function append<T>(lists: Map<string, T[]>, key: string, value: T): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}

export class Inference {
  /** In the order in which they were met. */
  readonly records: RecordShape[] = [];
  private readonly document: SchemaDocument;
  private readonly combiner: Combiner;
  /** The type of a string, by its `format`. */
  private readonly formats: ReadonlyMap<string, string>;
  private readonly inferred = new Map<string, Described>();
  private readonly recordsByParts = new Map<string, RecordShape>();
  private readonly unfilled = new Map<RecordShape, Combination>();
  private nesting = 0;

  constructor(document: SchemaDocument, formats: ReadonlyMap<string, string>) {
    this.document = document;
    this.combiner = new Combiner(document);
    this.formats = formats;
  }

  /** The whole document as one value. */
  whole(): Described {
    return this.filled(this.infer([this.document.root], ""));
  }

  /** The root's properties, even if it allows other keys too. `undefined` if it says nothing of properties. */
  properties(): RecordShape | undefined {
    const combination = this.combiner.combine([this.document.root]);
    if (!(combination.types & JsonTypes.Object)) return undefined;
    const record = this.filled(this.record(combination, ""));
    const isStated = record.fields.size > 0 || combination.parts.some((part) => hasAny(part, ["properties"]));
    return isStated ? record : undefined;
  }

  /** Fields are inferred after their record, so that records can nest and recur without using the call stack. */
  private filled<T>(result: T): T {
    for (const [record, combination] of this.unfilled)
      for (const [name, field] of this.fieldsOf(combination)) record.fields.set(name, field);
    return result;
  }

  /** For a value that satisfies all of the schemas. */
  private infer(schemas: readonly Schema[], nameHint: string): Described {
    const key = this.document.keyOf(schemas.filter((schema) => typeof schema !== "boolean"));
    let described = this.inferred.get(key);
    if (described) return described;
    const combination = this.combiner.combine(schemas);
    described = { shape: ANY, description: firstText(combination.parts, "description") };
    if (this.nesting >= MAX_NESTING) return described;
    // A list or a map that contains itself finds this, since only a record can recur.
    this.inferred.set(key, described);
    this.nesting++;
    const shape = this.shapeOf(combination, nameHint);
    this.nesting--;
    described = { ...described, shape: combination.types & JsonTypes.Null ? nullable(shape) : shape };
    this.inferred.set(key, described);
    return described;
  }

  /** For a value that satisfies any of the schemas. */
  private either(schemas: readonly Schema[], nameHint: string): Shape {
    return joinAll(schemas.filter(Boolean).map((schema) => this.infer([schema], nameHint).shape));
  }

  /** What the branches of a union agree on, for a value of which the other keywords say nothing. */
  private chosen({ choices }: Combination, nameHint: string): Shape | undefined {
    return choices.map((branches) => withoutNull(this.either(branches, nameHint))).find((shape) => shape !== ANY);
  }

  private shapeOf(combination: Combination, nameHint: string): Shape {
    if (combination.types === JsonTypes.Null) return NULL_ONLY;
    const type: JsonTypes = combination.types & ~JsonTypes.Null;
    if (type === JsonTypes.String) return this.string(combination);
    if (type === JsonTypes.Array) return this.array(combination, `${nameHint} item`);
    if (type === JsonTypes.Object) return this.object(combination, nameHint);
    return SCALARS.get(type) ?? ANY;
  }

  private string(combination: Combination): Shape {
    const format = firstText(combination.parts, "format");
    if (combination.parts.some(isDate)) return scalar("timestamp");
    if (format !== undefined) return scalar(this.formats.get(format) ?? "string");
    return this.chosen(combination, "") ?? (this.conditionalParts(combination.parts).some(isDate) ? ANY : STRING);
  }

  private array(combination: Combination, nameHint: string): Shape {
    const { document } = this;
    const uniform: Schema[] = [];
    let tuple: Schema[] | undefined;
    for (const part of combination.parts) {
      const isDraft7Tuple = Array.isArray(ownOption(part, "items"));
      const leading = document.list(part, isDraft7Tuple ? "items" : "prefixItems");
      const rest = document.one(part, isDraft7Tuple ? "additionalItems" : "items");
      const maxItems = ownOption(part, "maxItems");
      const isFull = typeof maxItems === "number" && maxItems <= leading.length;
      if (leading.length === 0) uniform.push(...rest);
      else tuple ??= [...leading, !isFull && (rest.at(0) ?? document.one(part, "unevaluatedItems").at(0) ?? true)];
    }
    if (uniform.length > 0) return { kind: "list", of: this.infer(uniform, nameHint).shape };
    if (tuple) return { kind: "list", of: this.either(tuple, nameHint) };
    return this.chosen(combination, nameHint) ?? { kind: "list", of: ANY };
  }

  private object(combination: Combination, nameHint: string): Shape {
    const { document } = this;
    const { parts, choices } = combination;
    const others = parts.flatMap((part) => OTHER_KEYS.flatMap((keyword) => document.one(part, keyword)));
    const patterns = parts.flatMap((part) => document.named(part, "patternProperties")).filter(([, each]) => each);
    const isClosed = others.includes(false);
    const hasProperties = parts.some((part) => document.named(part, "properties").length > 0);
    if (patterns.length === 0 && (isClosed || others.length === 0)) {
      if (hasProperties || (isClosed && choices.length === 0)) return this.record(combination, nameHint);
      return choices.length > 0 ? (this.chosen(combination, nameHint) ?? ANY) : { kind: "map", of: ANY };
    }
    // A record would hide the further keys that the schema provides for, so this is a map.
    const valueHint = `${nameHint} value`;
    const values = patterns.map(([, schema]) => this.infer([schema], valueHint).shape);
    if (!isClosed && !patterns.some(([pattern]) => MATCHES_EVERY_KEY.test(pattern)))
      values.push(this.infer(others, valueHint).shape);
    const fields = [...this.fieldsOf(combination, false).values()].map(({ shape }) => shape);
    return { kind: "map", of: joinAll([...values, ...fields]) };
  }

  private record(combination: Combination, nameHint: string): RecordShape {
    const { document, combiner } = this;
    const { parts, choices } = combination;
    // A reference with a description of its own is still the same record.
    const defining = parts.filter(
      (part) => hasAny(part, FIELD_KEYWORDS) || (choices.length > 0 && combiner.unionsOf(part).length > 0),
    );
    const key = document.keyOf(defining);
    let record = this.recordsByParts.get(key);
    if (record) return record;
    const definition = parts.find((part) => {
      const isAlias = hasAny(part, ["$ref"]) && !hasAny(part, FIELD_KEYWORDS);
      if (isAlias || document.definedName(part) === undefined) return false;
      const included = combiner.flatten([part]);
      return defining.every((each) => included.has(each));
    });
    record = {
      kind: "record",
      id: this.records.length,
      definedName: definition && document.definedName(definition),
      nameHint: firstText(defining, "title") ?? nameHint,
      description: definition && firstText([definition], "description"),
      fields: new Map(),
    };
    this.records.push(record);
    this.recordsByParts.set(key, record);
    this.unfilled.set(record, combination);
    return record;
  }

  /** The schemas that apply to an object only in some cases, such as a branch of `oneOf`, or `then`. */
  private conditionalParts(parts: readonly SchemaObject[]): SchemaObject[] {
    const { document, combiner } = this;
    const all = new Set(parts);
    for (const part of all) {
      const branches = [
        ...combiner.unionsOf(part).flat(),
        ...["then", "else"].flatMap((keyword) => document.one(part, keyword)),
        ...["dependentSchemas", "dependencies"].flatMap((keyword) => document.named(part, keyword).map(([, s]) => s)),
      ];
      combiner.flatten(branches, all);
    }
    return [...all].slice(parts.length);
  }

  private propertiesOf(parts: readonly SchemaObject[]): Map<string, Schema[]> {
    const properties = new Map<string, Schema[]>();
    for (const part of parts)
      for (const [name, schema] of this.document.named(part, "properties")) append(properties, name, schema);
    return properties;
  }

  private fieldsOf({ parts }: Combination, withRequired = true): Map<string, Described> {
    const fields = new Map<string, Described>();
    const certain = this.propertiesOf(parts);
    for (const [name, schemas] of certain) if (!schemas.includes(false)) fields.set(name, this.infer(schemas, name));
    const conditional = this.conditionalParts(parts);
    for (const [name, schemas] of this.propertiesOf(conditional)) {
      if (certain.has(name) || !schemas.some(Boolean)) continue;
      const { description } = this.infer(schemas.filter(Boolean).slice(0, 1), name);
      fields.set(name, { shape: this.either(schemas, name), description });
    }
    const required = withRequired ? [...parts, ...conditional].flatMap((part) => ownOption(part, "required")) : [];
    this.document.spend(required.length);
    for (const name of required) {
      if (typeof name === "string" && !fields.has(name) && !certain.has(name))
        fields.set(name, { shape: ANY, description: undefined });
    }
    // Each record that has a field spells its name out again.
    for (const name of fields.keys()) this.document.spend(name.length / CHARACTERS_PER_STEP);
    return fields;
  }
}
