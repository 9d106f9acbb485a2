// Counts the calls that the VM makes to the host. Import this before anything is evaluated, since an instance keeps its imports.
import { imports } from "../../bindings/host/imports.js";

let counts = {};
for (const [name, original] of Object.entries(imports)) {
  imports[name] = (...args) => {
    counts[name] = (counts[name] ?? 0) + 1;
    return original(...args);
  };
}

/** The outcome of one evaluation, with `calls`: how often it called each import. */
export function observe(program, variables, options) {
  counts = {};
  return { ...program.tryEvaluate(variables, options), calls: { ...counts } };
}
