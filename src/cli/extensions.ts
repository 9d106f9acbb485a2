// The extensions that the command can turn on by name.
import { describe } from "../../bindings/base/describe.js";
import * as shipped from "../api/ext.js";
import { suggestion } from "../check/diagnostics.js";
import type { Extension } from "../check/extension.js";
import { Unusable } from "./failure.js";

/** By the name that `cel-wasm/ext` exports. */
export const SHIPPED_EXTENSIONS: ReadonlyMap<string, Extension> = new Map(Object.entries(shipped));

/** `origin` begins the message of an error. */
export function extensionNamed(name: unknown, origin: string): Extension {
  const extension = SHIPPED_EXTENSIONS.get(name as string);
  if (extension) return extension;
  const names = [...SHIPPED_EXTENSIONS.keys()];
  const advice = suggestion(String(name), names) || `; there are ${names.join(", ")}`;
  throw new Unusable(`${origin}: there is no extension ${describe(name)}${advice}`);
}
