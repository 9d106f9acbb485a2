// The one place that turns text into a function, and knows where a runtime forbids that.
import { createFunction } from "#platform";
import type { Settings } from "../code/nodes.js";

/** workerd allows `new Function` while a script starts, and refuses it from the first request on. */
type Permission = "always" | "at-startup" | "never";

let permission: Permission | undefined;

/** A page is never asked, because its Content Security Policy would report the attempt. */
function initialPermission(): Permission {
  const scope = globalThis as { process?: { versions?: { node?: string } }; navigator?: { userAgent?: string } };
  if (scope.navigator?.userAgent === "Cloudflare-Workers") return "at-startup";
  const isServer = scope.process?.versions?.node !== undefined || "Deno" in scope || "Bun" in scope;
  return isServer && !("document" in scope) ? "always" : "never";
}

/** False once it is known that `compileFunction` gives nothing, so that no source need be written. */
export function mayCompileFunctions(): boolean {
  return (permission ??= initialPermission()) !== "never";
}

/** Whether code must be generated now or never: true in workerd, until it has refused. */
export function isStartupOnly(): boolean {
  return (permission ??= initialPermission()) === "at-startup";
}

/** `new Function`, or undefined where the runtime forbids it. A refusal is remembered. */
export function compileFunction<F>(parameters: readonly string[], body: string): F | undefined {
  if (!mayCompileFunctions()) return undefined;
  try {
    return createFunction(parameters, body) as F | undefined;
  } catch (thrown) {
    if (thrown instanceof SyntaxError) throw thrown;
    permission = "never";
    return undefined;
  }
}

/**
 * Objects read or built before code is generated for them. That code is several times slower than the plain path
 * until V8 has optimised it, some thousands of calls later, so only heavy use gains.
 */
export const HOT = 10_000;

/** Tests give `generateAccessors` as a number, in place of `HOT`. */
export function heatToGenerate({ generateAccessors }: Settings): number {
  if (!generateAccessors) return Infinity;
  return typeof generateAccessors === "number" ? generateAccessors : HOT;
}
