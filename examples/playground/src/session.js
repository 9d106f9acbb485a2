// Checks, runs and explains an expression.
import { disassemble, toJson } from "cel-wasm";
import { base, declaredEnv, guessedEnv, parseObject, untypedEnv } from "./envs.js";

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

/** One input and its declarations, against which expressions are edited and run. */
export class Session {
  /** Whether the editor's types are declared, and so good for marking mistakes, or only guessed from the input. */
  isDeclared = false;
  editorEnv = base;
  #env = base;
  #data = {};
  #setUpError;
  #last;

  constructor(input, declarations) {
    try {
      this.#data = parseObject(input, '{"age": 21}');
    } catch (error) {
      this.#setUpError = `The input cannot be used: ${error.message}`;
    }
    try {
      if (declarations.trim() !== "") {
        this.editorEnv = this.#env = declaredEnv(declarations);
        this.isDeclared = true;
      } else if (!this.#setUpError) {
        this.#env = untypedEnv(this.#data);
        this.editorEnv = guessedEnv(this.#data);
      }
    } catch (error) {
      this.#setUpError = `The declarations cannot be used: ${error.message}`;
    }
  }

  /**
   * A `value` or an `error` as text and, if the source compiles, what else there is to show.
   * `unmarked` holds the mistakes that the editor does not find by itself.
   */
  run(source) {
    if (this.#last?.source !== source) this.#last = { source, outcome: this.#outcomeOf(source) };
    return this.#last.outcome;
  }

  #outcomeOf(source) {
    if (source.trim() === "") return { unmarked: [], error: this.#setUpError };
    const { issues } = this.#env.check(source);
    const unmarked = this.isDeclared ? [] : issues;
    if (this.#setUpError) return { unmarked, error: this.#setUpError };
    if (issues.length > 0) return { unmarked, error: issues.map(describe).join("\n") };

    const program = this.#env.compile(source);
    const outcome = program.explain(this.#data);
    const explanation = String(outcome);
    const details = { type: String(program.type), cost: outcome.cost, explanation, bytecode: disassemble(program) };
    return outcome.ok
      ? { ...details, unmarked: [], ...show(outcome.value) }
      : { ...details, unmarked: [outcome.error], error: describe(outcome.error) };
  }
}
