// `matches`. The compiler turns a call with a literal pattern into an automaton, so these run only for computed ones.
import type { Call, FunctionDeclaration } from "../../bindings/code/declarations.js";
import type { Extension } from "../check/extension.js";
import { hostPattern } from "./regex/host.js";
import { hasMatch, maxSearchCost } from "./regex/search.js";

function matches(this: Call, text: string, source: string): boolean {
  return hasMatch(this, hostPattern(this, source), text);
}

function row(example: string): FunctionDeclaration {
  return {
    impl: matches,
    pure: true,
    estimate: (text, source) => ({ cost: maxSearchCost(source, text, 1) }),
    description: "Whether an RE2 pattern matches any part of the text.",
    example,
  };
}

export const re2: Extension = {
  name: "re2",
  functions: {
    "matches(this string, string): bool": row("'build-42'.matches('^[a-z]+-[0-9]+$')"),
    "matches(string, string): bool": row("matches('Hello', '(?i)hell')"),
  },
};
