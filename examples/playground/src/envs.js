// The Envs of both pages: from declarations, from a schema, or from the shape of the input.
import { Env } from "cel-wasm";
import {
  bindings,
  comprehensions,
  encoders,
  lists,
  math,
  network,
  optionals,
  regex,
  sets,
  strings,
} from "cel-wasm/ext";
import { fromSchema } from "cel-wasm/schema";

export const base = new Env({
  extensions: [bindings, comprehensions, encoders, lists, math, network, optionals, regex, sets, strings],
  // A shared link is a stranger's expression, and it runs on the page's own thread.
  limits: { cost: 1_000_000 },
});

const DEEPEST_GUESS = 8;
const DECLARATIONS = ["variables", "types", "constants", "descriptions"];

const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);
const mapValues = (object, convert) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, convert(value)]));

export function parseObject(text, example) {
  const value = text.trim() === "" ? {} : JSON.parse(text);
  if (!isObject(value)) throw new TypeError(`it must be an object, such as ${example}`);
  return value;
}

/** No other option of an Env is taken from the text, so a link cannot raise the limits. */
export function declaredEnv(text) {
  const value = parseObject(text, '{"variables": {"age": "int"}}');
  const keys = Object.keys(value);
  if (keys.length > 0 && !keys.some((key) => DECLARATIONS.includes(key))) return base.extend(fromSchema(value));
  const other = keys.find((key) => !DECLARATIONS.includes(key));
  if (other !== undefined) throw new TypeError(`"${other}" is not one of ${DECLARATIONS.join(", ")}`);
  return base.extend(value);
}

function schemaOf(value, depth) {
  if (value === null || value === undefined || depth > DEEPEST_GUESS) return {};
  if (Array.isArray(value)) return { type: "array", items: schemaOf(value[0], depth + 1) };
  if (!isObject(value)) return { type: typeof value };
  return { type: "object", properties: mapValues(value, (field) => schemaOf(field, depth + 1)) };
}

/** Types in the shape of the data. They only guide the editor, since a record would refuse `has(user.other)`. */
export const guessedEnv = (data) => base.extend(fromSchema(schemaOf(data, 0)));

/** Each key of the data is a dyn variable. */
export const untypedEnv = (data) => base.extend(fromSchema({ properties: mapValues(data, () => true) }));
