import { describe } from "./values/describe.js";

/** A misspelt option would otherwise be ignored, and a limit or a declaration with it. */
export function checkOptionNames(what: string, options: unknown, names: readonly string[]): void {
  if (typeof options !== "object" || options === null)
    throw new TypeError(`The options of ${what} must be an object, not ${describe(options)}`);
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new TypeError(`${what} has no option "${unknown}". Its options are ${names.join(", ")}`);
}
