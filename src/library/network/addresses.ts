// IP addresses and CIDR ranges, and their text.
import { Refusal } from "../priced.js";

/** Of a range with an IPv6 address that ends in IPv4 notation. */
export const LONGEST_TEXT = 49;

const IPV4 = /^(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})\.(0|[1-9]\d{0,2})$/;
const GROUP = /^[\da-f]{1,4}$/i;
const PREFIX_LENGTH = /^(?:0|[1-9]\d{0,2})$/;
const GROUP_BITS = 16;
const MAPPED = "an IPv4-mapped IPv6 address is not allowed";

/** The bits of a group that lie within the first `length` bits of its address. */
function maskOf(group: number, length: number): number {
  return 0xffff & ~(0xffff >> Math.min(Math.max(length - GROUP_BITS * group, 0), GROUP_BITS));
}

/** As RFC 5952 says: the first of the longest runs of two or more zero groups is left out. */
function formatIPv6(groups: readonly number[]): string {
  let longest = 0;
  let end = 0;
  for (let i = 0, run = 0; i < groups.length; i++) {
    run = groups[i] === 0 ? run + 1 : 0;
    if (run > longest) [longest, end] = [run, i + 1];
  }
  const hex = groups.map((group) => group.toString(16));
  return longest < 2 ? hex.join(":") : `${hex.slice(0, end - longest).join(":")}::${hex.slice(end).join(":")}`;
}

export class IP {
  /** Sixteen bits each: two for IPv4, eight for IPv6. */
  readonly groups: readonly number[];

  constructor(groups: readonly number[]) {
    this.groups = groups;
  }

  get isV4(): boolean {
    return this.groups.length === 2;
  }

  get bits(): number {
    return GROUP_BITS * this.groups.length;
  }

  /** Whether both are of one family, and agree in their first `length` bits. */
  sharesPrefix({ groups }: IP, length: number): boolean {
    return (
      groups.length === this.groups.length &&
      groups.every((group, i) => ((group ^ this.groups[i]) & maskOf(i, length)) === 0)
    );
  }

  equals(other: IP): boolean {
    return this.sharesPrefix(other, this.bits);
  }

  toString(): string {
    return this.isV4 ? this.groups.map((group) => `${group >> 8}.${group & 0xff}`).join(".") : formatIPv6(this.groups);
  }

  toJSON(): string {
    return this.toString();
  }
}

export class CIDR {
  /** As written, so bits past the prefix may be set. */
  readonly ip: IP;
  readonly prefixLength: number;

  constructor(ip: IP, prefixLength: number) {
    this.ip = ip;
    this.prefixLength = prefixLength;
  }

  containsIP(ip: IP): boolean {
    return this.ip.sharesPrefix(ip, this.prefixLength);
  }

  containsCIDR({ ip, prefixLength }: CIDR): boolean {
    return prefixLength >= this.prefixLength && this.containsIP(ip);
  }

  masked(): CIDR {
    const { ip, prefixLength } = this;
    return new CIDR(new IP(ip.groups.map((group, i) => group & maskOf(i, prefixLength))), prefixLength);
  }

  equals({ ip, prefixLength }: CIDR): boolean {
    return prefixLength === this.prefixLength && ip.equals(this.ip);
  }

  toString(): string {
    return `${this.ip}/${this.prefixLength}`;
  }

  toJSON(): string {
    return this.toString();
  }
}

function groupsOfIPv4(text: string): number[] | undefined {
  const parts = IPV4.exec(text);
  if (!parts) return undefined;
  const [a, b, c, d] = [Number(parts[1]), Number(parts[2]), Number(parts[3]), Number(parts[4])];
  return (a | b | c | d) > 0xff ? undefined : [(a << 8) | b, (c << 8) | d];
}

function groupsOfRun(text: string, mayEndInIPv4: boolean): number[] | undefined {
  const parts = text === "" ? [] : text.split(":");
  const ipv4 = mayEndInIPv4 && text.includes(".") ? groupsOfIPv4(parts.pop() as string) : [];
  if (!ipv4 || !parts.every((part) => GROUP.test(part))) return undefined;
  return [...parts.map((part) => parseInt(part, 16)), ...ipv4];
}

export function groupsOfIPv6(text: string): number[] | undefined {
  if (text.length > LONGEST_TEXT) return undefined;
  const gap = text.indexOf("::");
  const head = gap < 0 ? [] : groupsOfRun(text.slice(0, gap), false);
  const tail = groupsOfRun(gap < 0 ? text : text.slice(gap + 2), true);
  if (!head || !tail) return undefined;
  const missing = 8 - head.length - tail.length;
  if (gap < 0 ? missing !== 0 : missing < 1) return undefined;
  while (head.length + tail.length < 8) head.push(0);
  return head.concat(tail);
}

const isMapped = (groups: readonly number[]): boolean => groups[5] === 0xffff && groups.findIndex(Boolean) === 5;

/** As the conformance suite has it, an IPv4-mapped address is refused in dotted form, and is the IPv4 address in hex. */
export function parseIP(text: string): IP | Refusal {
  if (text.length > LONGEST_TEXT) return new Refusal("it is too long");
  if (text.includes("%")) return new Refusal("a zone is not allowed");
  const isV6 = text.includes(":");
  const groups = isV6 ? groupsOfIPv6(text) : groupsOfIPv4(text);
  if (groups && isMapped(groups)) return text.includes(".") ? new Refusal(MAPPED) : new IP(groups.slice(6));
  if (groups) return new IP(groups);
  return new Refusal(
    isV6
      ? "expected eight groups of up to four hex digits, or fewer with one ::"
      : "expected four numbers from 0 to 255, with no leading zeros",
  );
}

export function parseCIDR(text: string): CIDR | Refusal {
  const slash = text.indexOf("/");
  if (slash < 0) return new Refusal("expected an address, a slash and a prefix length");
  const ip = parseIP(text.slice(0, slash));
  if (ip instanceof Refusal) return ip;
  if (ip.isV4 && text.lastIndexOf(":", slash) >= 0) return new Refusal(MAPPED);
  const length = text.slice(slash + 1);
  if (PREFIX_LENGTH.test(length) && Number(length) <= ip.bits) return new CIDR(ip, Number(length));
  return new Refusal(`expected a prefix length from 0 to ${ip.bits}`);
}
