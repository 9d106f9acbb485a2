// `matches`. The compiler turns a call with a literal pattern into an automaton, so these run only for computed ones.
import type { Call, FunctionDeclaration } from "../../bindings/types/declarations.js";
import type { Extension } from "../extension.js";
import { MOST_INSTRUCTIONS, hostPattern, mostCompileCost, searchCost } from "../regex/host.js";

function matches(this: Call, text: string, source: string): boolean {
  const { regex, instructions } = hostPattern(this, source);
  this.charge(searchCost(instructions, text.length));
  return regex.test(text);
}

function row(example: string): FunctionDeclaration {
  const estimate = (text: number, source: number): { cost: number } => ({
    cost: mostCompileCost(source) + searchCost(MOST_INSTRUCTIONS, text) + 1,
  });
  return {
    impl: matches,
    pure: true,
    estimate,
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
