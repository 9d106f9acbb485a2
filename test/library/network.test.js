import { isIP } from "node:net";
import { Env, toJson } from "cel-wasm";
import { network } from "cel-wasm/ext";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { cases, fails, rejected } from "../support/cases.js";

const refused = (pattern) => fails("host_function", pattern);
const KINDS = ["Unspecified", "Loopback", "LinkLocalUnicast", "LinkLocalMulticast", "GlobalUnicast"];
const kind = (text, expected) => [
  `[${KINDS.map((name) => `ip('${text}').is${name}()`)}]`,
  KINDS.map((name) => name === expected),
];
const env = new Env({ extensions: [network] });

describe("addresses", () => {
  const invalid = ["", "1.2.3", "1.2.3.4.", "1.2.3.256", "1.2.3.04", " 1.2.3.4", "1.2.3.4\\n", "١.2.3.4", "1.2.3.4/8"];
  invalid.push(":", ":::", "1::2::3", ":1::", "1:2:3:4:5:6:7", "1:2:3:4:5:6:7:8::", "12345::", "::g", "[::1]");
  invalid.push("1.2.3.4::", "::1.2.3.4:5", "1:2:3:4:5:6:7:1.2.3.4");
  cases({ extensions: [network] }, [
    ...invalid.map((text) => [`isIP('${text}')`, false]),
    ["string(ip('0.10.200.255'))", "0.10.200.255"],
    ["string(ip('0:0:0:0:0:0:0:0'))", "::"],
    ["string(ip('1:0:0:2:0:0:0:3'))", "1:0:0:2::3"],
    ["string(ip('1:0:0:2:3:0:0:4'))", "1::2:3:0:0:4"],
    ["string(ip('1:2:3:4:5:6:7::'))", "1:2:3:4:5:6:7:0"],
    ["string(ip('64:FF9B::1.2.3.4'))", "64:ff9b::102:304"],
    ["ip('::ffff:102:304') == ip('1.2.3.4')", true],
    ["ip('::102:304') == ip('1.2.3.4')", false],
    ["ip('::ffff:1.2.3.4')", refused(/ip: "::ffff:1.2.3.4" is not an IP address: an IPv4-mapped/)],
    ["ip('fe80::1%eth0')", refused(/zone/)],
    ["ip('año')", refused(/"año" is not an IP address/)],
    ["[ip.isCanonical('1::2'), ip.isCanonical('01::2'), ip.isCanonical('::ffff:102:304')]", [true, false, false]],
    ["ip.isCanonical('x')", refused(/not an IP address/)],
    ["[ip('1.2.3.4').family(), ip('::').family()]", [4n, 6n]],
    ["type(ip('::')) == net.IP && type(cidr('::/0')) == net.CIDR", true],
    ["ip('::1') in [ip('::2'), ip('0::1')]", true],
    ["dyn(ip('1.2.3.4')) == '1.2.3.4'", false],
    ["isIP(ip) && ip.isCanonical(ip) && ip(ip).isLoopback()", true, { ip: "::1" }],
    ["dyn(ip('::')).groups", fails("no_such_field")],
    ["isIP(cidr('::/0'))", rejected("no_such_overload")],
    kind("0.0.0.0", "Unspecified"),
    kind("::", "Unspecified"),
    kind("127.255.0.1", "Loopback"),
    kind("::1", "Loopback"),
    kind("169.254.0.1", "LinkLocalUnicast"),
    kind("febf::1", "LinkLocalUnicast"),
    kind("224.0.0.255", "LinkLocalMulticast"),
    kind("ff12::1", "LinkLocalMulticast"),
    kind("224.0.1.0"),
    kind("ff05::1"),
    kind("255.255.255.255"),
    kind("240.0.0.1", "GlobalUnicast"),
    kind("fec0::1", "GlobalUnicast"),
    kind("1::1", "GlobalUnicast"),
  ]);

  test("are valid where Node says so, and keep their value as text", () => {
    const part = fc.constantFrom(":", ":", "::", "0:", "1:", "abc:", "F", "0", "1.2.3.4", "9.", "256", "0:0:0:");
    const program = env.compile("isIP(s) && ip(string(ip(s))) == ip(s) && ip.isCanonical(string(ip(s)))");
    const property = fc.property(fc.string({ unit: part, maxLength: 8 }), (s) => {
      expect(program.evaluate({ s })).toBe(isIP(s) !== 0);
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});

describe("ranges", () => {
  const invalid = ["1.2.3.4", "1.2.3.4/", "1.2.3.4/33", "1.2.3.4/08", "1.2.3.4/+8", "::/129", "::/1/1", "/8", "::/８"];
  cases({ extensions: [network], ints: "number", numbers: "strict" }, [
    ...invalid.map((text) => [`isCIDR('${text}')`, false]),
    ["cidr('::ffff:102:304/8')", refused(/IPv4-mapped/)],
    ["cidr('10.0.0.0/33')", refused(/prefix length from 0 to 32/)],
    ["cidr('10.0.0.0/9').prefixLength() + 1", 10],
    ["string(cidr('10.255.0.1/9').masked())", "10.128.0.0/9"],
    ["string(cidr('1:ffff:ffff::1/33').masked())", "1:ffff:8000::/33"],
    ["string(cidr('1.2.3.4/0').masked())", "0.0.0.0/0"],
    ["[cidr('1.2.3.4/32').isMask(), cidr('1.2.3.5/31').isMask()]", [true, false]],
    ["['10.127.255.255', '10.128.0.0', '::'].map(s, cidr('10.0.0.0/9').containsIP(s))", [true, false, false]],
    ["[cidr('::/0').containsIP('1.2.3.4'), cidr('0.0.0.0/0').containsIP(ip('1.2.3.4'))]", [false, true]],
    ["cidr('10.0.0.0/8').containsIP('::ffff:a00:1')", true],
    ["cidr('10.0.0.0/8').containsIP('ñ')", refused(/containsIP: "ñ" is not an IP address/)],
    ["['10.0.0.1/8', '10.0.0.0/7', '11.0.0.0/9'].map(s, cidr('10.0.0.0/8').containsCIDR(s))", [true, false, false]],
    ["cidr('::/8').containsCIDR(cidr('::/9'))", true],
    ["cidr('::/8').containsCIDR('::')", refused(/not a CIDR range/)],
  ]);
});

test("a result is its text in JSON, and can be the input of another program", () => {
  const value = env.compile("{'at': ip('0::1'), 'in': cidr('::/64')}").evaluate();
  expect(toJson(value)).toEqual({ at: "::1", in: "::/64" });
  expect(env.compile("value['in'].containsIP(value.at)").evaluate({ value })).toBe(true);
});
