import { CelCompileError } from "cel-wasm";

/** The issues that `act` throws, each as `line:column summary`. */
export function issuesOf(act) {
  try {
    act();
  } catch (thrown) {
    if (!(thrown instanceof CelCompileError)) throw thrown;
    return thrown.issues.map(({ line, column, summary }) => `${line}:${column} ${summary}`);
  }
  return [];
}
