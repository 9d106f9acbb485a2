// `--schema [NAME=]FILE[#POINTER]`: declarations from a JSON Schema, an OpenAPI document or a CustomResourceDefinition.
import { describe, quote } from "../../../bindings/base/describe.js";
import type { Fields } from "../../../bindings/base/objects.js";
import type { EnvOptions } from "../../api/env-options.js";
import { fromSchema } from "../../api/schema.js";
import { Unusable } from "../failure.js";
import { nameOf, readText, statOf } from "./files.js";
import { isFields } from "./record.js";
import { settingsIn } from "./settings-file.js";

/** A schema with none of these at its root says nothing, and would let every misspelt name pass. */
const KEYWORDS = ["type", "properties", "additionalProperties", "items", "$ref", "allOf", "anyOf", "oneOf", "enum"];

const OPERAND = /^(?:([A-Za-z_]\w*)=)?(.+?)(#.*)?$/s;
const WRAPPED = "wrapped-document";

interface Declarations {
  readonly options: EnvOptions<string, "bigint">;
  readonly file: string;
}

const fieldsOf = (value: unknown): Fields => (isFields(value) ? value : {});

/** The schema of the version that the cluster stores. */
function schemaOfResource(definition: Fields): unknown {
  const versions = [fieldsOf(definition.spec).versions].flat().map(fieldsOf);
  return fieldsOf((versions.find(({ storage }) => storage === true) ?? versions[0])?.schema).openAPIV3Schema;
}

function rootSchemaOf(document: Fields, file: string): unknown {
  if (document.kind === "CustomResourceDefinition") {
    const schema = schemaOfResource(document);
    if (schema === undefined) throw new Unusable(`${file} has no spec.versions[].schema.openAPIV3Schema`);
    return schema;
  }
  if (KEYWORDS.some((keyword) => Object.hasOwn(document, keyword))) return document;
  const places = {
    "components/schemas": fieldsOf(document.components).schemas,
    $defs: document.$defs,
    definitions: document.definitions,
  };
  for (const [place, schemas] of Object.entries(places)) {
    const [name] = Object.keys(fieldsOf(schemas));
    if (name !== undefined)
      throw new Unusable(`${file} holds named schemas; choose one, as in --schema '${file}#/${place}/${name}'`);
  }
  const [key] = Object.keys(document);
  throw new Unusable(
    `${file} is not a schema: it has ${key === undefined ? "no keys" : quote(key)}, and no "type" or "properties"`,
  );
}

/** The document stays whole, as a resource of its own, so that the references inside it still lead where they did. */
function partAt(document: Fields, pointer: string): Fields {
  const $id = typeof document.$id === "string" ? document.$id.split("#")[0] : WRAPPED;
  return { $schema: document.$schema, openapi: document.openapi, $ref: $id + pointer, [WRAPPED]: { ...document, $id } };
}

async function readSchema(operand: string, recordName: string | undefined, prefix: string): Promise<Declarations> {
  const [, as = recordName, path = operand, pointer] = statOf(operand) ? [] : (OPERAND.exec(operand) ?? []);
  const file = nameOf(path);
  const documents = settingsIn(await readText(path), path);
  if (documents.length !== 1) throw new Unusable(`${file} holds ${documents.length} documents, and a schema is one`);
  const [{ value: document }] = documents;
  if (!isFields(document)) throw new Unusable(`${file}: a schema is a map, not ${describe(document)}`);
  const schema = pointer === undefined ? rootSchemaOf(document, file) : partAt(document, pointer);
  try {
    return { options: fromSchema(schema as object, { as, prefix }), file };
  } catch (thrown) {
    if (!(thrown instanceof TypeError)) throw thrown;
    const reason = thrown.message
      .replace(`/${WRAPPED}`, "")
      .replace(WRAPPED, "")
      .replace(/the option as\b/i, "--as");
    throw new Unusable(`${file}: ${reason}`);
  }
}

/** `recordName` is the variable that a schema describes, unless its operand names one. */
export async function readSchemas(
  operands: readonly string[],
  recordName: string | undefined,
): Promise<Declarations[]> {
  const schemas: Declarations[] = [];
  // Two schemas may define the same name, so the types of the later ones get a prefix.
  for (const [i, operand] of operands.entries())
    schemas.push(await readSchema(operand, recordName, i > 0 ? `Schema${i + 1}` : ""));
  return schemas;
}
