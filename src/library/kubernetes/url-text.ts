// URLs as Go's net/url reads them, which is what Kubernetes validates with. The platform's `URL` accepts other texts.
import { decoder, encoder } from "../../../bindings/base/utf8.js";
import { groupsOfIPv6 } from "../network/addresses.js";
import { Parsed, Refusal } from "../priced.js";

const SCHEME = /^[A-Za-z][A-Za-z\d+.-]*:/;
const CONTROL = /[^ -~\x80-\uffff]/;
const BAD_ESCAPE = /%(?![\da-f]{2})/i;
const BAD_IN_USER = /[^\w.:~!$&'()*+,;=%@-]/;
/** Only bytes beyond ASCII, and the percent sign, may be escaped in a host. */
const BAD_IN_HOST = /[^\w.~!$&'()*+,;=:[\]<>"%\x80-\uffff-]|%(?![89a-fA-F][\da-fA-F]|25)/;
const BAD_IN_PATH = /[^\w.~!$&'()*+,;=:@[\]%/-]/;
const PLAIN_IN_PATH = /[\w.~$&+,/:;=@-]/;
const PORT = /^(?::\d*)?$/;

const PERCENT = 0x25;
const HEX_DIGITS = "0123456789ABCDEF";

/** The parts before and after the first separator. */
function cut(text: string, separator: string): [string, string] {
  const at = text.indexOf(separator);
  return at < 0 ? [text, ""] : [text.slice(0, at), text.slice(at + separator.length)];
}

const valueOfDigit = (code: number): number => (code & 0xf) + (code > 0x39 ? 9 : 0);

/** Every escape is well formed. */
function unescapedBytes(text: string): Uint8Array {
  const bytes = encoder.encode(text);
  let length = 0;
  for (let at = 0; at < bytes.length; at++)
    bytes[length++] = bytes[at] === PERCENT ? 16 * valueOfDigit(bytes[++at]) + valueOfDigit(bytes[++at]) : bytes[at];
  return bytes.subarray(0, length);
}

const unescaped = (text: string): string => (text.includes("%") ? decoder.decode(unescapedBytes(text)) : text);

/** A path that is validly escaped stays as it was written. */
function escapedPath(path: string): string {
  if (!BAD_IN_PATH.test(path)) return path;
  const bytes = unescapedBytes(path);
  const codes = new Uint8Array(3 * bytes.length);
  let length = 0;
  for (const byte of bytes) {
    const isPlain = byte < 0x80 && PLAIN_IN_PATH.test(String.fromCharCode(byte));
    codes[length++] = isPlain ? byte : PERCENT;
    if (isPlain) continue;
    codes[length++] = HEX_DIGITS.charCodeAt(byte >> 4);
    codes[length++] = HEX_DIGITS.charCodeAt(byte & 0xf);
  }
  return decoder.decode(codes.subarray(0, length));
}

/** As they were written. */
interface Parts {
  readonly scheme: string;
  readonly host: string;
  readonly path: string;
  readonly query: string;
}

export class Url extends Parsed {
  readonly scheme: string;
  /** With the port, and the brackets of an IPv6 address. */
  readonly host: string;
  readonly hostname: string;
  readonly port: string;
  readonly path: string;
  readonly query: string;
  readonly identity: string;
  readonly text: string;

  constructor(text: string, { scheme, host, path, query }: Parts) {
    super();
    this.text = text;
    this.scheme = scheme.toLowerCase();
    this.host = unescaped(host);
    const name = this.host.slice(0, portStart(this.host));
    this.hostname = name.startsWith("[") ? name.slice(1, -1) : name;
    this.port = this.host.slice(name.length + 1);
    this.path = escapedPath(path);
    this.query = query;
    const pathEnd = text.search(/[?#]|$/);
    this.identity = this.scheme + text.slice(scheme.length, pathEnd - path.length) + this.path + text.slice(pathEnd);
  }

  /** As in Go, a pair with a semicolon or a bad escape is left out. */
  parameters(): Map<string, string[]> {
    const parameters = new Map<string, string[]>();
    for (const pair of this.query.split("&")) {
      if (pair === "" || pair.includes(";") || BAD_ESCAPE.test(pair)) continue;
      const [key, value] = cut(pair.includes("+") ? pair.split("+").join(" ") : pair, "=").map(unescaped);
      const values = parameters.get(key);
      if (values) values.push(value);
      else parameters.set(key, [value]);
    }
    return parameters;
  }
}

function portStart(host: string): number {
  if (host.startsWith("[")) return host.lastIndexOf("]") + 1;
  return host.includes(":") ? host.lastIndexOf(":") : host.length;
}

function faultOfAuthority(user: string, host: string): string | undefined {
  if (BAD_IN_USER.test(user) || BAD_ESCAPE.test(user)) return "its user information is not valid";
  const end = portStart(host);
  if (host.startsWith("[") && (end === 0 || !groupsOfIPv6(cut(host.slice(1, end - 1), "%25")[0])))
    return "expected an IPv6 address between brackets";
  if (!PORT.test(host.slice(end))) return "its port is not a number";
  return BAD_IN_HOST.test(host) ? "its host has a character that is not allowed" : undefined;
}

/** In a request, as opposed to a reference, only a scheme can lead to a host. */
function partsOf(text: string, isRequest: boolean): Parts | Refusal {
  const scheme = SCHEME.exec(text)?.[0] ?? "";
  const [rest, query] = cut(text.slice(scheme.length), "?");
  const parts = { scheme: scheme.slice(0, -1), host: "", path: rest, query };
  if (!rest.startsWith("/") && text !== "*")
    return scheme ? { ...parts, path: "" } : new Refusal("expected a scheme, or a path that begins with a slash");
  if (rest.startsWith("//") && (scheme || !(isRequest || rest.startsWith("///")))) {
    const [authority] = cut(rest.slice(2), "/");
    const userEnd = authority.lastIndexOf("@") + 1;
    parts.host = authority.slice(userEnd);
    parts.path = rest.slice(2 + authority.length);
    const fault = faultOfAuthority(authority.slice(0, userEnd), parts.host);
    if (fault) return new Refusal(fault);
  }
  return BAD_ESCAPE.test(parts.path) ? new Refusal("a % in its path has no two hex digits after it") : parts;
}

/** Kubernetes asks that the text be valid in a request, and then reads it as a reference, which may have a fragment. */
export function parseUrl(text: string): Url | Refusal {
  if (CONTROL.test(text)) return new Refusal("it has a control character");
  const asRequest = partsOf(text, true);
  if (asRequest instanceof Refusal) return asRequest;
  const [reference, fragment] = cut(text, "#");
  if (BAD_ESCAPE.test(fragment)) return new Refusal("a % in its fragment has no two hex digits after it");
  const parts = partsOf(reference, false);
  return parts instanceof Refusal ? parts : new Url(text, parts);
}
