import { describe } from "./describe.js";

/** A misspelt option would otherwise be ignored, and a limit or a declaration with it. */
export function checkedOptions<T extends object>(what: string, options: T, names: readonly string[]): T {
  if (typeof options !== "object" || options === null)
    throw new TypeError(`The options of ${what} must be an object, not ${describe(options)}`);
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new TypeError(`${what} has no option "${unknown}". Its options are ${names.join(", ")}`);
  return ownOnly(options);
}

/** A copy through which a polluted `Object.prototype` cannot declare or set anything. */
export function ownOnly<T extends object>(options: T): T {
  return Object.assign(Object.create(null) as T, options);
}

/** As `ownOnly`, for one option of a call that may have none. */
export function ownOption<T extends object, K extends keyof T>(options: T | undefined, name: K): T[K] | undefined {
  const value = options?.[name];
  return value === undefined || Object.hasOwn(options as T, name) ? value : undefined;
}

/** A property of a declaration, or of its class, but never one of a polluted `Object.prototype`. */
export function declared<T extends object, K extends keyof T>(declaration: T, name: K): T[K] | undefined {
  return name in Object.prototype ? ownOption(declaration, name) : declaration[name];
}

/** A declaration with every key as its own, so that no later read reaches the prototype. */
export type Complete<T> = T & { [K in keyof Required<T>]: unknown };
