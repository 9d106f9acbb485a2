// `cel-wasm/protobuf`
import type { DescEnum, Registry } from "@bufbuild/protobuf";
import { describe } from "../../../bindings/base/describe.js";
import { checkedOptions } from "../../../bindings/base/options.js";
import type { Extension } from "../../check/extension.js";
import { qualifiedName } from "../../syntax/ast.js";
import type { MacroExpander, Macros } from "../../syntax/macros.js";
import { completed } from "./descriptors.js";
import { enumFunctions } from "./enums.js";
import { registerEncoders } from "./json.js";
import { Schema } from "./schema.js";

/** An extension is a field whose name has dots. */
function onExtension(builder: "has" | "select"): MacroExpander {
  return (macro) => {
    const [message, extension] = macro.args;
    const name = qualifiedName(extension)?.join(".").replace(/^\./, "");
    if (name === undefined)
      return macro.issue("expected the full name of an extension, such as acme.priority", extension);
    return macro[builder](message, name);
  };
}

const MACROS: Macros = {
  "proto.hasExt(message, extension)": {
    expand: onExtension("has"),
    description: "Whether a message sets the extension of this full name; of a map, whether it has that key.",
    example: "proto.hasExt({'acme.priority': 1}, acme.priority)",
  },
  "proto.getExt(message, extension)": {
    expand: onExtension("select"),
    description: "The value in a message of the extension of this full name, or its default.",
    example: "proto.getExt({'acme.priority': 1}, acme.priority) == 1",
  },
};

/**
 * An extension for the messages, enums and extensions of a protobuf-es registry, and for the well-known types.
 * With `strongEnums`, each enum is a type of its own, whose values are `EnumValue`s; without it, they are ints.
 */
export function protobuf(registry: Registry, options: { strongEnums?: boolean } = {}): Extension {
  if (registry?.kind !== "registry")
    throw new TypeError(`protobuf takes a registry, as createRegistry(MessageSchema) gives, not ${describe(registry)}`);
  options = checkedOptions("protobuf", options, ["strongEnums"]);
  const schema = new Schema(completed(registry), options.strongEnums === true);
  registerEncoders(schema.registry);
  const strongEnums = [...schema.registry].filter(
    (desc): desc is DescEnum => desc.kind === "enum" && schema.typeOf(desc).host !== undefined,
  );
  return { name: "protobuf", provider: schema, macros: MACROS, functions: enumFunctions(strongEnums) };
}
