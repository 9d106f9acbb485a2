// An Env's declarations from a schema.
import { describe, isIdentifier } from "../../../bindings/base/describe.js";
import { checkedOptions, ownOption } from "../../../bindings/base/options.js";
import { KEYWORDS, RESERVED_WORDS } from "../../syntax/operators.js";
import { type SchemaDeclarations, declare } from "./declare.js";
import { type Schema, SchemaDocument, isSchemaObject } from "./document.js";
import { Inference } from "./infer.js";
import { toJsonSchema } from "./standard-schema.js";

/** The options of `fromSchema`. */
export interface SchemaOptions {
  /** The variable that holds the whole value, or several that each hold one, such as `["self", "oldSelf"]`. */
  as?: string | readonly string[];
  /** The type of a string by its `format`, where the default does not suit: `{ "date-time": "string" }`. */
  formats?: Readonly<Record<string, string>>;
  /** Goes before the name of each type, for two schemas in one Env that define the same name. */
  prefix?: string;
}

const isVariableName = (name: unknown): name is string =>
  typeof name === "string" && isIdentifier(name) && !KEYWORDS.has(name) && !RESERVED_WORDS.has(name);

function formatsOf(root: Schema, overrides: unknown = {}): Map<string, string> {
  if (!isSchemaObject(overrides) || !Object.values(overrides).every((type) => typeof type === "string"))
    throw new TypeError(`The option formats must be an object of type strings, not ${describe(overrides)}`);
  // JSON Schema defines a duration as ISO 8601's "PT90S", which CEL does not read. Kubernetes means "90s".
  const states = (keyword: string): boolean =>
    root !== true && root !== false && ownOption(root, keyword) !== undefined;
  return new Map([
    ["date-time", "timestamp"],
    ["google-datetime", "timestamp"],
    ["duration", states("$schema") || states("openapi") ? "string" : "duration"],
    ["google-duration", "duration"],
    ...(Object.entries(overrides) as [string, string][]),
  ]);
}

/**
 * Declarations for an Env, from JSON Schema (draft 7 to 2020-12), an OpenAPI 3 schema object, or a library's schema that
 * offers Standard JSON Schema, such as Zod 4's. The root's properties become the variables, unless `as` names the whole.
 * Throws a `TypeError` for a malformed schema, and for a reference to another document.
 *
 * @example
 * const env = new Env(fromSchema({ properties: { age: { type: "integer" } } }));
 * env.compile("age >= 18").evaluate({ age: 21 }); // true
 */
export function fromSchema(schema: object | boolean, options: SchemaOptions = {}): SchemaDeclarations {
  const { as, formats, prefix = "" } = checkedOptions("fromSchema", options, ["as", "formats", "prefix"]);
  const names: readonly unknown[] | undefined = as === undefined || Array.isArray(as) ? as : [as];
  if (names && (names.length === 0 || !names.every(isVariableName)))
    throw new TypeError(`The option as must be a variable's name, or a list of them, not ${describe(as)}`);
  if (typeof prefix !== "string" || !/^(?:[A-Za-z]\w*)?$/.test(prefix))
    throw new TypeError(`The option prefix must be the start of a name, such as "Billing", not ${describe(prefix)}`);

  const root = toJsonSchema(schema);
  const inference = new Inference(new SchemaDocument(root), formatsOf(root, formats));
  if (names) {
    const whole = inference.whole();
    return declare(inference.records, [whole.shape], new Map(names.map((name) => [name as string, whole])), prefix);
  }
  const record = inference.properties();
  if (!record) {
    const isOpenApi = typeof root === "object" && ownOption(root, "openapi") !== undefined;
    const advice = isOpenApi
      ? 'to choose a schema of an OpenAPI document, add "$ref": "#/components/schemas/NAME" at its root'
      : "give the whole value a name with the option as";
    throw new TypeError(`The schema's root has no properties to make variables of; ${advice}`);
  }
  // No expression can write the other names, and a variable called "user.admin" would pose as a field of `user`.
  const variables = new Map([...record.fields].filter(([name]) => isVariableName(name)));
  const roots = [...variables.values()].map(({ shape }) => shape);
  return declare(inference.records, roots, variables, prefix);
}
