// A JSON Schema document: where each subschema is, and what its references lead to.
import { describe, quote, shorten } from "../../../bindings/base/describe.js";
import { ownOption } from "../../../bindings/base/options.js";

export type SchemaObject = Readonly<Record<string, unknown>>;
/** `true` allows every value, and `false` none. */
export type Schema = SchemaObject | boolean;

interface Location {
  /** Counts the objects of the document from 0. */
  readonly id: number;
  readonly parent: Location | undefined;
  readonly key: string;
  /** The URI that a reference here is relative to. */
  readonly base: string;
  /** Whether the object's keys are the author's names, as under `properties`, and so are no keywords. */
  readonly holdsNames: boolean;
}

const ANONYMOUS_BASE = "schema:/";
/** Each relative `$id` and reference copies its base. */
const MAX_URI_LENGTH = 2000;
const DEFINITION_KEYWORDS = ["$defs", "definitions", "schemas"];
const NAME_KEYWORDS = [...DEFINITION_KEYWORDS, "properties", "patternProperties", "dependentSchemas", "dependencies"];
const DATA_KEYWORDS = ["const", "enum", "default", "example", "examples"];

/** `allOf` and `$ref` can combine into exponentially many types, so the work is held in proportion to the document. */
const STEPS_PER_VALUE = 50;
const SPARE_STEPS = 500_000;

const isContainer = (value: unknown): value is SchemaObject => typeof value === "object" && value !== null;
export const isSchemaObject = (value: unknown): value is SchemaObject => isContainer(value) && !Array.isArray(value);

/** The absolute URI and the decoded fragment, or `undefined` for a malformed reference. */
function splitReference(reference: string, base: string): [uri: string, fragment: string] | undefined {
  const [path] = reference.split("#", 1);
  try {
    const uri = path === "" ? base : new URL(path, base).href;
    return uri.length > MAX_URI_LENGTH ? undefined : [uri, decodeURIComponent(reference.slice(path.length + 1))];
  } catch {
    return undefined;
  }
}

export class SchemaDocument {
  readonly root: Schema;
  private readonly locations = new Map<object, Location>();
  /** The schemas that have an `$id` or an anchor, by `uri#anchor`. */
  private readonly identified = new Map<string, SchemaObject>();
  private readonly targets = new Map<string, Schema>();
  private stepsLeft = SPARE_STEPS;

  constructor(root: Schema) {
    this.root = root;
    if (typeof root !== "boolean") this.locate(root, undefined, "#");
    // A Map's iterator also visits what is added meanwhile, so depth and cycles need no recursion.
    for (const [container, location] of this.locations) {
      for (const [key, value] of Object.entries(container)) {
        this.stepsLeft += STEPS_PER_VALUE;
        if (isContainer(value) && (location.holdsNames || !DATA_KEYWORDS.includes(key)))
          this.locate(value, location, key);
      }
    }
  }

  private locate(schema: SchemaObject, parent: Location | undefined, key: string): Location {
    const known = this.locations.get(schema);
    if (known) return known;
    const id = ownOption(schema, "$id");
    const outerBase = parent?.base ?? ANONYMOUS_BASE;
    const [base, fragment] = (typeof id === "string" && splitReference(id, outerBase)) || [outerBase, ""];
    const anchors = [ownOption(schema, "$anchor"), ownOption(schema, "$dynamicAnchor"), fragment || undefined];
    if (base !== parent?.base) anchors.push("");
    for (const anchor of anchors) {
      if (typeof anchor === "string" && !this.identified.has(`${base}#${anchor}`))
        this.identified.set(`${base}#${anchor}`, schema);
    }
    const holdsNames = !parent?.holdsNames && NAME_KEYWORDS.includes(key);
    const location = { id: this.locations.size, parent, key, base, holdsNames };
    this.locations.set(schema, location);
    return location;
  }

  private locationOf(schema: SchemaObject): Location {
    return this.locate(schema, this.locations.get(this.root as SchemaObject), "…");
  }

  /** The same text for the same schemas, in any order. */
  keyOf(schemas: readonly SchemaObject[]): string {
    return String(schemas.map((schema) => this.locationOf(schema).id).sort((a, b) => a - b));
  }

  /** The name under which the document defines this schema, as in `$defs`. */
  definedName(schema: SchemaObject): string | undefined {
    const { parent, key } = this.locationOf(schema);
    // Zod numbers the definitions that have no name, alike in every document.
    return parent?.holdsNames && DEFINITION_KEYWORDS.includes(parent.key) && !/^__schema\d+$/.test(key)
      ? key
      : undefined;
  }

  fail(schema: SchemaObject, reason: string): never {
    const keys: string[] = [];
    for (let at: Location | undefined = this.locationOf(schema); at; at = at.parent)
      keys.push(shorten(at.key).replaceAll("~", "~0").replaceAll("/", "~1"));
    throw new TypeError(`The schema at ${JSON.stringify(shorten(keys.reverse().join("/"), 300))}: ${reason}`);
  }

  spend(steps: number): void {
    if ((this.stepsLeft -= steps) < 0)
      throw new TypeError("The schema is too complex: its allOf, anyOf and $ref combine in too many ways");
  }

  private checked(owner: SchemaObject, what: string, value: unknown): Schema {
    this.spend(1);
    if (typeof value === "boolean" || isSchemaObject(value)) return value;
    return this.fail(owner, `${what} must be a schema (an object, true or false), not ${describe(value)}`);
  }

  /** The subschema under a keyword such as `additionalProperties`, as a list of one or none. */
  one(schema: SchemaObject, keyword: string): Schema[] {
    const value = ownOption(schema, keyword);
    return value === undefined ? [] : [this.checked(schema, keyword, value)];
  }

  /** The subschemas under a keyword such as `allOf`. */
  list(schema: SchemaObject, keyword: string): Schema[] {
    const value = ownOption(schema, keyword) ?? [];
    if (!Array.isArray(value)) this.fail(schema, `${keyword} must be a list of schemas, not ${describe(value)}`);
    return Array.from(value as unknown[], (each) => this.checked(schema, `each of ${keyword}`, each));
  }

  /** The subschemas under a keyword such as `properties`. */
  named(schema: SchemaObject, keyword: string): [string, Schema][] {
    const value = ownOption(schema, keyword) ?? {};
    if (!isSchemaObject(value)) this.fail(schema, `${keyword} must be an object of schemas, not ${describe(value)}`);
    return (
      Object.entries(value)
        // In draft 7, `dependencies` holds lists of names as well as schemas.
        .filter(([, each]) => each !== undefined && !(keyword === "dependencies" && Array.isArray(each)))
        .map(([name, each]) => [name, this.checked(schema, `${quote(name)} in ${keyword}`, each)])
    );
  }

  /** What the schema's references lead to. */
  referenced(schema: SchemaObject): Schema[] {
    return ["$ref", "$dynamicRef", "$recursiveRef"].flatMap<Schema>((keyword) => {
      const reference = ownOption(schema, keyword);
      if (reference === undefined) return [];
      if (typeof reference !== "string") this.fail(schema, `${keyword} must be a string, not ${describe(reference)}`);
      const key = `${keyword} ${this.keyOf([schema])}`;
      if (!this.targets.has(key)) this.targets.set(key, this.resolve(schema, keyword, reference));
      return this.targets.get(key) as Schema;
    });
  }

  private resolve(schema: SchemaObject, keyword: string, reference: string): Schema {
    const what = `${keyword} ${JSON.stringify(shorten(reference, 200))}`;
    const [uri, fragment] =
      splitReference(reference, this.locationOf(schema).base) ?? this.fail(schema, `${what} is not a valid reference`);
    let target: unknown =
      this.identified.get(`${uri}#`) ??
      this.fail(schema, `${what} refers to another document, which is never fetched; copy that schema into $defs`);
    if (fragment.startsWith("/")) {
      for (const step of fragment.slice(1).split("/"))
        target = isContainer(target) ? ownOption(target, step.replaceAll("~1", "/").replaceAll("~0", "~")) : undefined;
    } else target = this.identified.get(`${uri}#${fragment}`);
    if (target === undefined) this.fail(schema, `${what} leads to nothing in this document`);
    const found = this.checked(schema, `the target of ${what}`, target);
    return keyword === "$ref" ? found : (this.outermost(keyword, fragment) ?? found);
  }

  /** A dynamic reference prefers the outermost resource that has its anchor, and the root is always outermost. */
  private outermost(keyword: string, anchor: string): SchemaObject | undefined {
    const root = this.root as SchemaObject;
    if (keyword === "$recursiveRef") return ownOption(root, "$recursiveAnchor") === true ? root : undefined;
    const candidate = this.identified.get(`${this.locationOf(root).base}#${anchor}`);
    return candidate && ownOption(candidate, "$dynamicAnchor") === anchor ? candidate : undefined;
  }
}
