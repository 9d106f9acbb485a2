import type { FunctionDeclaration } from "../../../bindings/code/declarations.js";
import type { Extension } from "../../check/extension.js";
import { accepted, areSame, priced } from "../priced.js";
import { Url, parseUrl } from "./url-text.js";

/** A code point may be four bytes, each escaped. */
const LONGEST_ESCAPE = 12;

export const URL_PARSING = {
  cost: (length: number): number => 80 + 2 * length,
  size: (length: number): number => length,
  bytes: (length: number): number => LONGEST_ESCAPE * length,
};

function getter(get: (url: Url) => string, description: string, example: string, growth = 1): FunctionDeclaration {
  return priced({ cost: 2, size: (length) => growth * length }, get, description, example);
}

export const urls: Partial<Extension> = {
  types: {
    "kubernetes.URL": { instanceOf: Url, equals: areSame, description: "An absolute URL, or an absolute path." },
  },
  functions: {
    "url(string): kubernetes.URL": priced(
      URL_PARSING,
      (text: string) => accepted(parseUrl(text), text, "a URL"),
      "An absolute URL or an absolute path, by the rules of Go's `net/url`.",
      "url('HTTPS://example.com/a b') == url('https://example.com/a%20b')",
    ),
    "isURL(string): bool": priced(
      URL_PARSING,
      (text: string) => parseUrl(text) instanceof Url,
      "Whether `url` accepts the text.",
      "isURL('/healthz') && !isURL('../healthz')",
    ),
    "getScheme(this kubernetes.URL): string": getter(
      (url) => url.scheme,
      "The scheme in lower case, or ''.",
      "url('https://example.com').getScheme() == 'https'",
    ),
    "getHost(this kubernetes.URL): string": getter(
      (url) => url.host,
      "The host with its port, or ''.",
      "url('https://[::1]:8443/').getHost() == '[::1]:8443'",
    ),
    "getHostname(this kubernetes.URL): string": getter(
      (url) => url.hostname,
      "The host without its port or brackets, or ''.",
      "url('https://[::1]:8443/').getHostname() == '::1'",
    ),
    "getPort(this kubernetes.URL): string": getter(
      (url) => url.port,
      "The port as it was written, or ''.",
      "url('https://example.com:8443').getPort() == '8443'",
    ),
    "getEscapedPath(this kubernetes.URL): string": getter(
      (url) => url.path,
      "The path with percent escapes, or ''.",
      "url('/a b').getEscapedPath() == '/a%20b'",
      LONGEST_ESCAPE,
    ),
    "getQuery(this kubernetes.URL): map(string, list(string))": priced(
      { cost: (length) => 20 + 6 * length, size: (length) => length, bytes: (length) => 32 * length },
      (url: Url) => url.parameters(),
      "The values of each query parameter, unescaped.",
      "url('/?a=1&b=x+y&a=2').getQuery() == {'a': ['1', '2'], 'b': ['x y']}",
    ),
  },
};
