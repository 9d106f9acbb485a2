// `cel-wasm/node`: expressions from files. Whatever is exported here stays.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe } from "../../bindings/base/describe.js";
import { CelCompileError } from "../../bindings/base/errors.js";
import { checkedOptions } from "../../bindings/base/options.js";
import { printable } from "../../bindings/base/source.js";
import type { TypeSpec } from "../../bindings/code/declarations.js";
import type { IntStyle, ValueOf } from "../check/inference.js";
import type { CompileOptions } from "../compile/compiler.js";
import { decodeText } from "./decode-text.js";
import type { Env } from "./env.js";
import type { Program } from "./program.js";
import { defaultEnv } from "./shortcuts.js";

export interface FileOptions<
  Expect extends TypeSpec = TypeSpec,
  Ints extends IntStyle = IntStyle,
> extends CompileOptions<Expect> {
  /** By default, one with every cel-go extension. */
  env?: Env<string, Ints>;
}

function read(name: string): Uint8Array {
  try {
    return readFileSync(name);
  } catch (thrown) {
    // Node leaves the name out of some errors, such as that for a directory.
    if (thrown instanceof Error && !thrown.message.includes(name)) thrown.message += ` '${printable(name)}'`;
    throw thrown;
  }
}

/** Compiles the expression that a file holds, in UTF-8 or UTF-16. Every error names the file. */
export function loadFile<const Expect extends TypeSpec = "dyn", Ints extends IntStyle = "bigint">(
  path: string | URL,
  options: FileOptions<Expect, Ints> = {},
): Program<ValueOf<Expect, Ints, unknown>> {
  if (typeof path !== "string" && !(path instanceof URL))
    throw new TypeError(`A file is named by a string or a URL, not ${describe(path)}`);
  options = checkedOptions("loadFile", options, ["env", "check", "expect"]);
  const { env = defaultEnv() as Env<string, Ints>, ...compileOptions } = options;
  if (typeof env?.compile !== "function") throw new TypeError(`The option env must be an Env, not ${describe(env)}`);
  const name = typeof path === "string" && !path.startsWith("file://") ? path : fileURLToPath(path);
  // How a checkout ends its lines must change neither a string of several lines nor where a comment ends.
  const source = decodeText(read(name), name).replace(/\r\n?/g, "\n");
  try {
    return env.compile(source, compileOptions);
  } catch (thrown) {
    if (!(thrown instanceof CelCompileError)) throw thrown;
    throw new CelCompileError(
      thrown.issues.map((issue) => ({ ...issue, message: `${printable(name)}: ${issue.message}` })),
    );
  }
}
