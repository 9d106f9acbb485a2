// The methods of strings, as functions with the receiver first.
import { Builtin } from "../../../assembly/shared/builtins.js";
import type { BuiltinDeclaration, Functions } from "../../../bindings/code/declarations.js";
import { builtin } from "../rows.js";
import { strings } from "../strings.js";

/** For those that `strings` declares, which give their signatures and descriptions. */
const EXAMPLES: Readonly<Record<string, string>> = {
  split: "split('a,b', ',') == ['a', 'b']",
  lowerAscii: "lowerAscii('ÀB') == 'Àb'",
  upperAscii: "upperAscii('àb') == 'àB'",
  trim: "trim(' a ') == 'a'",
  substring: "substring('planet', 1, 5) == 'lane'",
  replace: "replace('a-b', '-', '+') == 'a+b'",
  indexOf: "indexOf('banana', 'an') == 1",
  lastIndexOf: "lastIndexOf('banana', 'an') == 3",
  charAt: "charAt('año', 1) == 'ñ'",
  join: "join(['a', 'b'], '/') == 'a/b'",
};

export function methodFunctions(): Functions {
  const rows: Record<string, BuiltinDeclaration> = {
    "contains(string, string): bool": builtin(
      Builtin.Contains,
      "Whether the text has this part.",
      "contains('team', 'ea')",
    ),
    "startsWith(string, string): bool": builtin(
      Builtin.StartsWith,
      "Whether the text begins with this.",
      "startsWith('team', 'te')",
    ),
    "endsWith(string, string): bool": builtin(
      Builtin.EndsWith,
      "Whether the text ends with this.",
      "endsWith('team', 'am')",
    ),
  };
  for (const [signature, row] of Object.entries(strings.functions ?? {})) {
    const [name] = signature.split("(");
    if (Object.hasOwn(EXAMPLES, name))
      rows[signature.replace("this ", "")] = { ...(row as BuiltinDeclaration), example: EXAMPLES[name] };
  }
  return rows;
}
