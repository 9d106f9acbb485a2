// A later type replaces an earlier one of its name. Nobody chose that for a type from `fromSchema`, so there it is an error.
import { ownOption } from "../../bindings/base/options.js";
import type { Extension } from "./extension.js";

/** The key under which a type from `fromSchema` has a function that spells out its structure. */
export const STRUCTURE = /* @__PURE__ */ Symbol.for("cel-wasm.structure");

type Derived = { [STRUCTURE]?: () => string } | undefined;

export function checkDerivedTypes(extensions: readonly Extension[]): void {
  const declared = new Map<string, Derived>();
  for (const extension of extensions) {
    for (const [name, type] of Object.entries(ownOption(extension, "types") ?? {}) as [string, Derived][]) {
      const earlier = declared.get(name) ?? type;
      if (earlier !== type && type?.[STRUCTURE] && type[STRUCTURE]() !== earlier?.[STRUCTURE]?.())
        throw new TypeError(`Type "${name}" is already declared differently; give fromSchema a prefix`);
      declared.set(name, type);
    }
  }
}
