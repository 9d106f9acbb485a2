// All that the page asks of cel-wasm.
import { Env, disassemble, toJson } from "cel-wasm";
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

const base = new Env({
  extensions: [bindings, comprehensions, encoders, lists, math, network, optionals, regex, sets, strings],
  // A shared link is a stranger's expression, and it runs on the page's own thread.
  limits: { cost: 1_000_000 },
});

const DEEPEST_COMPLETION = 8;
const isObject = (value) => typeof value === "object" && value !== null && !Array.isArray(value);

/** Whether an expression can use this key as a name: not `content-type`, nor `in`. */
function isName(key) {
  try {
    return /^[A-Za-z_]\w*$/.test(key) && base.parse(key).kind === "ident";
  } catch {
    return false;
  }
}

function mapNamed(object, convert) {
  const entries = Object.entries(object).filter(([key]) => isName(key));
  return Object.fromEntries(entries.map(([key, value]) => [key, convert(value)]));
}

/** Declarations in the shape of the data. They only guide completion: a record would refuse `has(user.other)`. */
function shapeOf(data) {
  const types = {};
  let count = 0;
  function typeOf(value, depth) {
    if (typeof value === "string") return "string";
    if (typeof value === "boolean") return "bool";
    if (typeof value === "number") return "double";
    if (value === null || value === undefined || depth > DEEPEST_COMPLETION) return "dyn";
    if (Array.isArray(value)) return `list(${typeOf(value[0], depth + 1)})`;
    const name = `json.Object${++count}`;
    types[name] = { fields: mapNamed(value, (field) => typeOf(field, depth + 1)) };
    return name;
  }
  return { variables: mapNamed(data, (value) => typeOf(value, 0)), types };
}

const describe = ({ line, column, summary }) => `Line ${line}, column ${column}: ${summary}`;

function show(value) {
  try {
    const json = toJson(value);
    const oneLine = JSON.stringify(json);
    return { value: oneLine.length <= 48 ? oneLine : JSON.stringify(json, null, 2) };
  } catch (error) {
    return { error: `The result has no JSON form: ${error.message}` };
  }
}

/** One input, against which expressions are completed and run. */
export class Session {
  #data = {};
  #env = base;
  #shaped = base;
  #inputError;

  constructor(input) {
    try {
      const data = input.trim() === "" ? {} : JSON.parse(input);
      if (!isObject(data)) throw new TypeError('it must be an object, such as {"age": 21}');
      this.#env = base.extend({ variables: mapNamed(data, () => "dyn") });
      this.#shaped = base.extend(shapeOf(data));
      this.#data = data;
    } catch (error) {
      this.#inputError = `The input cannot be used: ${error.message}`;
    }
  }

  complete(source, position) {
    const { start, end, items } = this.#shaped.complete(source, position);
    const unnumbered = (detail) => detail.replace(/json\.Object\d+/g, "object");
    return { start, end, items: items.map((item) => ({ ...item, detail: unnumbered(item.detail) })) };
  }

  /** `{ issues }`, with a `value` or an `error` as text and, if the source compiles, what else there is to show. */
  run(source) {
    if (source.trim() === "") return { issues: [], error: this.#inputError };
    const { issues } = this.#env.check(source);
    if (this.#inputError) return { issues, error: this.#inputError };
    if (issues.length > 0) return { issues, error: issues.map(describe).join("\n") };

    const program = this.#env.compile(source);
    const outcome = program.explain(this.#data);
    const explanation = String(outcome);
    const details = { type: String(program.type), cost: outcome.cost, explanation, bytecode: disassemble(program) };
    return outcome.ok
      ? { ...details, issues: [], ...show(outcome.value) }
      : { ...details, issues: [outcome.error], error: describe(outcome.error) };
  }
}
