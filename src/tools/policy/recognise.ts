// Tells policies and cel-go's environment files from other documents, once they are parsed.
import type { Fields } from "../../../bindings/base/objects.js";

const GO_ONLY_KEYS = ["name", "description", "imports", "stdlib", "context_variable", "validators", "features"];

const isMap = (value: unknown): value is Fields => typeof value === "object" && value !== null && !Array.isArray(value);

/** Whether the document has a `rule` block. A rule file may have a rule with the id `rule`, but that is a string. */
export function isPolicy(document: unknown): boolean {
  if (!isMap(document) || !isMap(document.rule)) return false;
  return ["match", "aggregate", "variables"].some((key) => Object.hasOwn(document.rule as Fields, key));
}

/** Whether the document has a key or a shape that only cel-go's environment format has. */
export function isGoConfig(document: unknown): boolean {
  if (!isMap(document)) return false;
  const { variables, functions, limits, extensions } = document;
  return (
    GO_ONLY_KEYS.some((key) => Object.hasOwn(document, key)) ||
    [variables, functions, limits].some(Array.isArray) ||
    (Array.isArray(extensions) && extensions.some(isMap))
  );
}
