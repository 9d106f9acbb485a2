// `:help FUNCTION`: the signatures, descriptions and examples that the Env has for a name.
import type { Env } from "../../api/env.js";
import { suggestion } from "../../check/diagnostics.js";
import type { FunctionInfo } from "../../tools/introspect/listing.js";
import { SHIPPED_EXTENSIONS } from "../extensions.js";
import { Unusable } from "../failure.js";
import { Stream, painter, printableLines } from "../terminal.js";

function describeFunction({ overloads }: FunctionInfo): string[] {
  const paint = painter(Stream.Output);
  return overloads.flatMap(({ signature, description, example }) => [
    paint("bold", printableLines(signature)),
    ...(description ? [`  ${printableLines(description)}`] : []),
    ...(example ? [paint("dim", `  Example: ${printableLines(example)}`)] : []),
  ]);
}

/** The text may also be a call, such as `.size()`, a name without its namespace, or a namespace such as `math`. */
export function functionHelp(env: Env, text: string): string {
  const wanted = text.replace(/^\.|\(.*$/g, "");
  const functions = env.listFunctions();
  const exact = functions.filter(({ name }) => name === wanted);
  const found = exact.length > 0 ? exact : functions.filter(({ name }) => name.split(".").includes(wanted));
  if (found.length > 0) return found.flatMap(describeFunction).join("\n");
  for (const [name, { functions = {} }] of SHIPPED_EXTENSIONS)
    if (Object.keys(functions).some((signature) => signature.startsWith(`${wanted}(`)))
      throw new Unusable(`${wanted} needs the ${name} extension; start the REPL with --extension ${name}`);
  const names = functions.map(({ name }) => name);
  throw new Unusable(`there is no function '${wanted}'${suggestion(wanted, names)}`);
}
