// Asks a library's schema for its JSON Schema, through the Standard JSON Schema interface.
import { describe, messageOf } from "../../../bindings/base/describe.js";
import { type Schema, isSchemaObject } from "./document.js";

interface StandardProperties {
  readonly vendor?: unknown;
  readonly jsonSchema?: { output?(options: { target: string; libraryOptions?: object }): unknown };
}

interface ZodOverride {
  readonly zodSchema: { readonly _zod: { readonly def: { readonly type: string } } };
  readonly jsonSchema: object;
}

/** Marks a schema whose values are `Date`s, though it calls them strings. */
export const IS_DATE = "x-is-date";

/** JSON has no `Date` and no `bigint`, so Zod would refuse them, but CEL reads both. */
const ZOD_TYPES = new Map([
  ["date", { type: "string", format: "date-time", [IS_DATE]: true }],
  ["bigint", { type: "integer" }],
]);
const ZOD_OPTIONS = {
  unrepresentable: "any",
  override: ({ zodSchema, jsonSchema }: ZodOverride): void =>
    void Object.assign(jsonSchema, ZOD_TYPES.get(zodSchema._zod.def.type)),
};

function converted({ vendor, jsonSchema }: StandardProperties): unknown {
  const library = `This schema of ${describe(vendor)}`;
  if (typeof jsonSchema?.output !== "function")
    throw new TypeError(`${library} does not offer Standard JSON Schema; convert it to JSON Schema with its library`);
  try {
    return jsonSchema.output({ target: "draft-2020-12", ...(vendor === "zod" && { libraryOptions: ZOD_OPTIONS }) });
  } catch (cause) {
    throw new TypeError(`${library} has no JSON Schema: ${messageOf(cause)}`, { cause });
  }
}

/** A library's schema is described by its output, which is the data that has passed it. */
export function toJsonSchema(source: unknown): Schema {
  // A library's schema may be a function, and may inherit the property from its class.
  const isStandard = Object(source) === source && "~standard" in (source as object) && !("~standard" in {});
  const schema = isStandard ? converted((source as { "~standard"?: StandardProperties })["~standard"] ?? {}) : source;
  if (typeof schema === "boolean") return schema;
  if (isSchemaObject(schema) && Object.prototype.toString.call(schema) === "[object Object]") {
    if (!Object.hasOwn(schema, "_def")) return schema;
    throw new TypeError("This schema of Zod 3 does not offer Standard JSON Schema; use Zod 4");
  }
  const advice = typeof schema === "string" ? "; parse the text first" : "";
  throw new TypeError(`A schema is an object, not ${describe(schema)}${advice}`);
}
