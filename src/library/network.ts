import type { FunctionDeclaration } from "../../bindings/code/declarations.js";
import type { Extension } from "../check/extension.js";
import { CIDR, IP, LONGEST_TEXT, parseCIDR, parseIP } from "./network/addresses.js";
import { type Price, accepted, priced } from "./priced.js";

const READING: Price = { cost: 2 };
const PARSING: Price = { cost: (...sizes) => 40 + 2 * Math.min(Math.max(...sizes), LONGEST_TEXT) };
const FORMATTING: Price = { cost: 40, size: LONGEST_TEXT };

const toIP = (text: string): IP => accepted(parseIP(text), text, "an IP address");
const toCIDR = (text: string): CIDR => accepted(parseCIDR(text), text, "a CIDR range");

const isUnspecified = ({ groups }: IP): boolean => groups.every((group) => group === 0);
const isLoopback = ({ isV4, groups }: IP): boolean =>
  isV4 ? groups[0] >> 8 === 127 : groups[7] === 1 && groups.findIndex(Boolean) === 7;
const isMulticast = ({ isV4, groups }: IP): boolean => (isV4 ? groups[0] >> 12 === 0xe : groups[0] >> 8 === 0xff);
const isBroadcast = ({ isV4, groups }: IP): boolean => isV4 && (groups[0] & groups[1]) === 0xffff;
const isLinkLocalUnicast = ({ isV4, groups }: IP): boolean =>
  isV4 ? groups[0] === 0xa9fe : (groups[0] & 0xffc0) === 0xfe80;
const isLinkLocalMulticast = ({ isV4, groups }: IP): boolean =>
  isV4 ? groups[0] === 0xe000 && groups[1] <= 0xff : (groups[0] & 0xff0f) === 0xff02;
const NOT_GLOBAL = [isUnspecified, isLoopback, isMulticast, isBroadcast, isLinkLocalUnicast];

function containsIP(price: Price): FunctionDeclaration {
  return priced(
    price,
    (range: CIDR, ip: IP | string) => range.containsIP(typeof ip === "string" ? toIP(ip) : ip),
    "Whether the address is in the range.",
    "cidr('10.0.0.0/8').containsIP('10.1.2.3')",
  );
}

function containsCIDR(price: Price): FunctionDeclaration {
  return priced(
    price,
    (range: CIDR, other: CIDR | string) => range.containsCIDR(typeof other === "string" ? toCIDR(other) : other),
    "Whether all of the other range is in this one.",
    "cidr('10.0.0.0/8').containsCIDR('10.1.0.0/16')",
  );
}

const toText = priced(FORMATTING, String, "The canonical text.", "string(ip('2001:DB8:0::1')) == '2001:db8::1'");

/** IP addresses and CIDR ranges. */
export const network: Extension = {
  name: "network",
  types: {
    "net.IP": { instanceOf: IP, equals: (a: IP, b: IP) => a.equals(b), description: "An IPv4 or IPv6 address." },
    "net.CIDR": {
      instanceOf: CIDR,
      equals: (a: CIDR, b: CIDR) => a.equals(b),
      description: "An address with a prefix length.",
    },
  },
  functions: {
    "ip(string): net.IP": priced(
      PARSING,
      toIP,
      "An address. A zone, a leading zero and `::ffff:1.2.3.4` are errors; `::ffff:102:304` is the IPv4 address.",
      "ip('::1') == ip('0:0:0:0:0:0:0:1')",
    ),
    "isIP(string): bool": priced(
      PARSING,
      (text: string) => parseIP(text) instanceof IP,
      "Whether `ip` accepts the text.",
      "isIP('192.0.2.1') && !isIP('192.0.2.01')",
    ),
    "ip.isCanonical(string): bool": priced(
      { cost: 150 },
      (text: string) => String(toIP(text)) === text,
      "Whether an address is written as RFC 5952 asks; an error for what is no address.",
      "!ip.isCanonical('2001:DB8::1')",
    ),
    "family(this net.IP): int": priced(READING, (ip: IP) => (ip.isV4 ? 4 : 6), "4 or 6.", "ip('::1').family() == 6"),
    "isUnspecified(this net.IP): bool": priced(
      READING,
      isUnspecified,
      "Whether it is 0.0.0.0 or ::.",
      "ip('::').isUnspecified()",
    ),
    "isLoopback(this net.IP): bool": priced(
      READING,
      isLoopback,
      "Whether it is in 127.0.0.0/8, or is ::1.",
      "ip('127.0.0.2').isLoopback()",
    ),
    "isLinkLocalUnicast(this net.IP): bool": priced(
      READING,
      isLinkLocalUnicast,
      "Whether it is in 169.254.0.0/16 or fe80::/10.",
      "ip('fe80::1').isLinkLocalUnicast()",
    ),
    "isLinkLocalMulticast(this net.IP): bool": priced(
      READING,
      isLinkLocalMulticast,
      "Whether it is in 224.0.0.0/24, or is IPv6 multicast of link-local scope.",
      "ip('ff02::1').isLinkLocalMulticast()",
    ),
    "isGlobalUnicast(this net.IP): bool": priced(
      READING,
      (ip: IP) => !NOT_GLOBAL.some((test) => test(ip)),
      "Whether it is none of unspecified, loopback, link-local, multicast and broadcast. Private addresses count as global.",
      "ip('10.0.0.1').isGlobalUnicast()",
    ),
    "cidr(string): net.CIDR": priced(
      PARSING,
      toCIDR,
      "A range. Bits past the prefix may be set, and are kept.",
      "cidr('10.0.0.1/8') != cidr('10.0.0.0/8')",
    ),
    "isCIDR(string): bool": priced(
      PARSING,
      (text: string) => parseCIDR(text) instanceof CIDR,
      "Whether `cidr` accepts the text.",
      "isCIDR('2001:db8::/32') && !isCIDR('10.0.0.0/33')",
    ),
    "containsIP(this net.CIDR, net.IP): bool": containsIP(READING),
    "containsIP(this net.CIDR, string): bool": containsIP(PARSING),
    "containsCIDR(this net.CIDR, net.CIDR): bool": containsCIDR(READING),
    "containsCIDR(this net.CIDR, string): bool": containsCIDR(PARSING),
    "ip(this net.CIDR): net.IP": priced(
      READING,
      (range: CIDR) => range.ip,
      "The address, as it was written.",
      "cidr('10.0.0.1/8').ip() == ip('10.0.0.1')",
    ),
    "prefixLength(this net.CIDR): int": priced(
      READING,
      (range: CIDR) => range.prefixLength,
      "The number after the slash.",
      "cidr('10.0.0.0/8').prefixLength() == 8",
    ),
    "masked(this net.CIDR): net.CIDR": priced(
      READING,
      (range: CIDR) => range.masked(),
      "With the bits past the prefix cleared.",
      "cidr('10.0.0.1/8').masked() == cidr('10.0.0.0/8')",
    ),
    "isMask(this net.CIDR): bool": priced(
      READING,
      (range: CIDR) => range.equals(range.masked()),
      "Whether no bit past the prefix is set.",
      "cidr('10.0.0.0/8').isMask()",
    ),
    "string(net.IP): string": toText,
    "string(net.CIDR): string": toText,
  },
};
