import { Cost } from "../../assembly/shared/costs.js";
import { Optional } from "../../bindings/base/classes.js";
import { quote } from "../../bindings/base/describe.js";
import type { Call, FunctionDeclaration } from "../../bindings/code/declarations.js";
import type { Extension } from "../check/extension.js";
import { optionals } from "./optionals.js";
import { Refusal, accepted } from "./priced.js";
import { hostPattern } from "./regex/host.js";
import { PIECE_BYTES, matchesOf, maxSearchCost, maxSearches, textsOf } from "./regex/search.js";

/** A replacement as its texts, and the numbers of the groups between them. */
function parseReplacement(replacement: string, groups: number): (string | number)[] | Refusal {
  const parts: (string | number)[] = [];
  let from = 0;
  for (let at; (at = replacement.indexOf("\\", from)) >= 0; from = at + 2) {
    const next = replacement.charAt(at + 1);
    if (next !== "\\" && !(next >= "0" && next <= "9"))
      return new Refusal("a backslash must be followed by a digit or a backslash");
    if (Number(next) > groups) return new Refusal(`it names group ${next}, but the pattern has ${groups}`);
    if (at > from) parts.push(replacement.slice(from, at));
    parts.push(next === "\\" ? next : Number(next));
  }
  if (from < replacement.length) parts.push(replacement.slice(from));
  return parts;
}

function replace(this: Call, text: string, source: string, replacement: string, count = -1n): string {
  if (count === 0n) return text;
  const pattern = hostPattern(this, source);
  this.charge(replacement.length);
  this.reserve(PIECE_BYTES * replacement.length);
  const parsed = parseReplacement(replacement, pattern.engine.numSubexp);
  // As in cel-go, a replacement is wrong only if it is used.
  if (parsed instanceof Refusal && textsOf(this, pattern, text, 0, 1).length === 0) return text;
  const parts = accepted(parsed, replacement, "a replacement");
  const groups = parts.reduce<number>((most, part) => (typeof part === "number" ? Math.max(most, part) : most), 0);
  let result = "";
  let from = 0;
  for (const match of matchesOf(this, pattern, text, groups, Number(count))) {
    let added = match[0] - from;
    for (const part of parts) added += typeof part === "string" ? part.length : match[2 * part + 1] - match[2 * part];
    this.charge(2 * parts.length + added / Cost.BytesPerUnit);
    this.reserve(PIECE_BYTES * (parts.length + 1) + added);
    result += text.slice(from, match[0]);
    for (const part of parts)
      result += typeof part === "string" ? part : text.slice(match[2 * part], match[2 * part + 1]);
    from = match[1];
  }
  return result + text.slice(from);
}

/** The matches, or what their only group captured. An empty capture does not count. */
function extract(call: Call, text: string, source: string, count: number): string[] {
  const pattern = hostPattern(call, source);
  const groups = pattern.engine.numSubexp;
  if (groups > 1) throw new Error(`the pattern ${quote(source)} has ${groups} capturing groups, and may have one`);
  const texts = textsOf(call, pattern, text, groups, count);
  return groups === 0 ? texts : texts.filter((each) => each !== "");
}

const replacing: FunctionDeclaration = {
  impl: replace,
  pure: true,
  exact: true,
  estimate(text, pattern, replacement) {
    // The matches do not overlap, so all that one reference inserts is no longer than the text.
    const size = text + (2 * text + 1) * replacement;
    const building = replacement + size / Cost.BytesPerUnit + (text + 1) * (2 * replacement + 1);
    return { cost: maxSearchCost(pattern, text, maxSearches(text)) + building, size };
  },
  description:
    "With each match replaced, or at most so many. In the replacement, `\\0` is the match and `\\1` to `\\9` are its groups.",
  example: String.raw`regex.replace('a=1 b=2', r'(\w)=(\d)', r'\2=\1', 1) == '1=a b=2'`,
};

/** cel-go's functions that take text from the matches of an RE2 pattern. */
export const regex: Extension = {
  name: "regex",
  requires: [optionals],
  functions: {
    "regex.replace(string, string, string): string": replacing,
    "regex.replace(string, string, string, int): string": replacing,
    "regex.extract(string, string): optional_type(string)": {
      impl(text: string, source: string) {
        return new Optional(extract(this, text, source, 1).at(0));
      },
      pure: true,
      estimate: (text, pattern) => ({ cost: maxSearchCost(pattern, text, 1), size: text }),
      description:
        "The first match, or what its one group captured; none if there is no match or the capture is empty.",
      example: "regex.extract('id: 42', 'id: ([0-9]+)') == optional.of('42')",
    },
    "regex.extractAll(string, string): list(string)": {
      impl(text: string, source: string) {
        return extract(this, text, source, -1);
      },
      pure: true,
      estimate: (text, pattern) => ({ cost: maxSearchCost(pattern, text, maxSearches(text)), size: text + 1 }),
      description: "Every match, or what its one group captured. Empty captures are left out.",
      example: "regex.extractAll('a1 b22', '[0-9]+') == ['1', '22']",
    },
  },
};
