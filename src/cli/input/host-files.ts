// What a host would give an Env in code: its functions, and its protobuf types.
import { resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { messageOf } from "../../../bindings/base/describe.js";
import type { Extension } from "../../check/extension.js";
import { Unusable } from "../failure.js";
import { nameOf, readBytes, textOf } from "./files.js";

export type Implementations = Record<string, (...args: unknown[]) => unknown>;

/** The functions that the modules export, and those that their default exports hold, by name, overload id or signature. */
export async function readFunctions(paths: readonly string[]): Promise<Implementations> {
  const found: [string, unknown][] = [];
  for (const path of paths) {
    // For a missing file, this error is clearer than that of `import`.
    await readBytes(path);
    const { default: members, ...named } = (await import(pathToFileURL(resolve(path)).href).catch((thrown: unknown) => {
      throw new Unusable(`cannot load ${path}: ${messageOf(thrown)}`);
    })) as { default?: object };
    const functions = Object.entries({ ...members, ...named }).filter(
      ([name, value]) => typeof value === "function" || name.includes("("),
    );
    if (functions.length === 0)
      throw new Unusable(`${path} exports no function by name; write export function name(...) { ... }`);
    found.push(...functions);
  }
  return Object.fromEntries(found) as Implementations;
}

/** Each file is a FileDescriptorSet, in binary or in JSON. */
export async function readDescriptors(paths: readonly string[]): Promise<Extension> {
  const [
    { createFileRegistry, createRegistry, fromBinary, fromJsonString },
    { FileDescriptorSetSchema },
    { protobuf },
  ] = await Promise.all([
    import("@bufbuild/protobuf"),
    import("@bufbuild/protobuf/wkt"),
    import("../../library/protobuf/index.js"),
  ]).catch((thrown: unknown) => {
    if ((thrown as NodeJS.ErrnoException).code !== "ERR_MODULE_NOT_FOUND") throw thrown;
    throw new Unusable("--descriptors needs the package @bufbuild/protobuf; install it beside cel-wasm");
  });
  const registries = [];
  for (const path of paths) {
    const bytes = await readBytes(path);
    try {
      const set = /\.json$/i.test(path)
        ? fromJsonString(FileDescriptorSetSchema, textOf(bytes, path), { ignoreUnknownFields: true })
        : fromBinary(FileDescriptorSetSchema, bytes);
      if (set.file.length === 0) throw new Error("it describes no file");
      registries.push(createFileRegistry(set));
    } catch (thrown) {
      const remedy = "make one with 'buf build -o FILE' or 'protoc --include_imports -o FILE'";
      throw new Unusable(`${nameOf(path)} is not a whole FileDescriptorSet (${messageOf(thrown)}); ${remedy}`);
    }
  }
  return protobuf(createRegistry(...registries));
}
