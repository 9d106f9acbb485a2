// `cel-wasm/protobuf`
import type { Registry } from "@bufbuild/protobuf";
import type { Extension } from "../extension.js";

export function protobuf(registry: Registry, options: { strongEnums?: boolean } = {}): Extension {
  void [registry, options];
  return { name: "protobuf" };
}
