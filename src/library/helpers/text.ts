// Making text and URLs out of data.
import { isBoxed } from "../../../bindings/base/exact.js";
import { LONE_SURROGATE } from "../../../bindings/base/utf8.js";
import type { Call, Functions } from "../../../bindings/code/declarations.js";
import { inspect } from "../../../bindings/internal.js";
import { textOf } from "../data/json-encode.js";
import { isBlank, parsePath, valueAt } from "../data/paths.js";
import { hosted, hostedOverloads, unbounded } from "../data/rows.js";
import { TextBuilder, advance, escapingCost, replaceEach } from "../data/text.js";
import { asEntries, asString, asWhole, wrong } from "../data/values.js";
import { missingAsNull } from "./missing.js";

/** With a double quote inside, the braces are more likely JSON than a path. */
const PLACEHOLDER = /\{[^{}"]+\}/g;
/** Four bytes, each as %XX. */
const URI_GROWTH = 12;

function textOrEmpty(call: Call, value: unknown): string {
  return value === null || value === undefined ? "" : textOf(call, value);
}

function truncate(this: Call, value: unknown, max: unknown, suffix: unknown = null): string {
  const text = textOrEmpty(this, missingAsNull(value));
  const most = asWhole(missingAsNull(max), "the length");
  const ending = asString(missingAsNull(suffix) ?? "", "the suffix");
  if (most < 0) throw new RangeError(`the length, ${most}, is negative`);
  if (text.length <= most) return text;
  this.charge(most / 2);
  if (advance(text, most).end === text.length) return text;
  const kept = advance(ending, most);
  return text.slice(0, advance(text, most - kept.count).end) + ending.slice(0, kept.end);
}

function tpl(this: Call, text: string, variables: unknown): string {
  const seen = inspect(variables);
  if (typeof seen !== "object" || (seen !== null && isBoxed(seen)))
    wrong("the variables", "a map or a list", variables);
  return replaceEach(this, text, PLACEHOLDER, (placeholder) =>
    textOrEmpty(this, valueAt(this, variables, parsePath(this, placeholder.slice(1, -1)))),
  );
}

function joinPresent(this: Call, separator: unknown, ...values: unknown[]): string {
  const between = asString(missingAsNull(separator), "the separator");
  const joined = new TextBuilder(this);
  const kept = values.filter((value) => !isBlank(this, missingAsNull(value)));
  for (const [i, value] of kept.entries()) {
    if (i > 0) joined.add(between);
    joined.add(textOf(this, value));
  }
  return joined.toString();
}

function percentEncode(text: string): string {
  if (LONE_SURROGATE.test(text)) throw new URIError("the text has half of a surrogate pair, which has no encoding");
  return encodeURIComponent(text);
}

function encodeUri(this: Call, text: string): string {
  const encoded = new TextBuilder(this);
  encoded.addEscaped(text, percentEncode);
  return encoded.toString();
}

function urlParams(this: Call, base: string, parameters: unknown): string {
  const hash = base.indexOf("#");
  const address = hash < 0 ? base : base.slice(0, hash);
  const query = address.indexOf("?");
  let separator = query < 0 ? "?" : query === address.length - 1 || address.endsWith("&") ? "" : "&";
  const url = new TextBuilder(this);
  url.add(address);
  for (const [key, value] of asEntries(this, parameters, "the parameters")) {
    const text = textOrEmpty(this, value);
    if (text === "") continue;
    url.add(separator);
    url.addEscaped(String(key), percentEncode);
    url.add("=");
    url.addEscaped(text, percentEncode);
    separator = "&";
  }
  url.add(base.slice(address.length));
  return url.toString();
}

export function textFunctions(): Functions {
  return {
    ...hostedOverloads(
      "truncate",
      ["(dyn, dyn): string", "(dyn, dyn, dyn): string"],
      hosted(
        truncate,
        "The value as text of at most this length. Text that is cut ends in the suffix, which is counted in. Null gives ''.",
        "truncate('Hello, world', 6, '…') == 'Hello…'",
        { nonStrict: true, estimate: unbounded },
      ),
    ),
    "tpl(string, dyn): string": hosted(
      tpl,
      "The text with each `{path}` replaced, once, by the value at that path. Null or missing gives ''.",
      "tpl('Hi {user.name}{title}!', {'user': {'name': 'Zoë'}}) == 'Hi Zoë!'",
      { estimate: unbounded },
    ),
    "join_present(string, ...dyn): string": hosted(
      joinPresent,
      "The values that are not blank, as text, with the first argument between them.",
      "join_present(', ', 'Oslo', ' ', null, 0) == 'Oslo, 0'",
      { nonStrict: true, estimate: unbounded },
    ),
    "encode_uri(string): string": hosted(
      encodeUri,
      "Percent-encoded, as JavaScript's `encodeURIComponent` does it.",
      "encode_uri('a b&é') == 'a%20b%26%C3%A9'",
      { estimate: (size) => ({ cost: escapingCost(size, URI_GROWTH), size: URI_GROWTH * size }) },
    ),
    "url_params(string, dyn): string": hosted(
      urlParams,
      "The URL with a map's entries added to its query, encoded and in order. Null and '' are left out.",
      "url_params('/find?v=2#top', {'q': 'a b', 'page': null}) == '/find?v=2&q=a%20b#top'",
      { estimate: unbounded },
    ),
  };
}
