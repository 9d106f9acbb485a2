// Semantic versions, as semver.org defines them.
import type { FunctionDeclaration } from "../../../bindings/code/declarations.js";
import type { Extension } from "../../check/extension.js";
import { Parsed, type Price, Refusal, accepted, areSame, priced } from "../priced.js";
import { comparisons } from "./comparisons.js";
import { compareScalars } from "./relations.js";

const STRICT = /^(\d+)\.(\d+)\.(\d+)(?:-([\dA-Za-z.-]+))?(?:\+([\dA-Za-z.-]+))?$/;
const SHORT = /^\d+(\.\d+)?$/;
const NUMERIC = /^\d+$/;
const LARGEST = "18446744073709551615";

/** Of digits without leading zeros. */
const compareNumerals = (a: string, b: string): number => compareScalars(a.length, b.length) || compareScalars(a, b);

class Semver extends Parsed {
  /** Major, minor and patch, as digits. */
  readonly numbers: readonly string[];
  readonly preRelease: readonly string[];
  readonly identity: string;
  readonly text: string;

  constructor(numbers: readonly string[], preRelease: string | undefined, build: string | undefined) {
    super();
    this.numbers = numbers;
    this.preRelease = preRelease?.split(".") ?? [];
    this.identity = numbers.join(".") + (preRelease ? `-${preRelease}` : "");
    this.text = this.identity + (build ? `+${build}` : "");
  }
}

function compareIdentifiers(a: string, b: string): number {
  const isNumeric = NUMERIC.test(a);
  if (isNumeric !== NUMERIC.test(b)) return isNumeric ? -1 : 1;
  return isNumeric ? compareNumerals(a, b) : compareScalars(a, b);
}

function compareSequences(a: readonly string[], b: readonly string[]): number {
  const at = a.findIndex((each, i) => each !== b[i]);
  return at < 0 || at >= b.length ? compareScalars(a.length, b.length) : compareIdentifiers(a[at], b[at]);
}

function compareVersions(a: Semver, b: Semver): number {
  return (
    compareSequences(a.numbers, b.numbers) ||
    compareScalars(a.preRelease.length === 0, b.preRelease.length === 0) ||
    compareSequences(a.preRelease, b.preRelease)
  );
}

function withThreeNumbers(text: string): string {
  const short = SHORT.exec(text);
  return !short ? text : short[1] ? `${text}.0` : `${text}.0.0`;
}

function parseSemver(text: string, normalize = false): Semver | Refusal {
  const parts = STRICT.exec(normalize ? withThreeNumbers(text.replace(/^v/, "")) : text);
  if (!parts) return new Refusal("expected major.minor.patch, and perhaps -pre-release and +build");
  const [preRelease, build]: (string | undefined)[] = parts.slice(4);
  if ([preRelease, build].some((names) => names !== undefined && /^\.|\.\.|\.$/.test(names)))
    return new Refusal("an identifier is empty");
  const numbers = parts.slice(1, 4).map((digits) => (normalize ? digits.replace(/^0+/, "") || "0" : digits));
  const version = new Semver(numbers, preRelease, build);
  for (const digits of numbers.concat(version.preRelease)) {
    if (digits.length < 2 || !NUMERIC.test(digits)) continue;
    if (digits.startsWith("0")) return new Refusal("a number has a leading zero");
    if (compareNumerals(digits, LARGEST) > 0) return new Refusal("a number does not fit 64 bits");
  }
  return version;
}

const PARSING: Price = {
  cost: (length) => 40 + 2 * length,
  size: (length) => length + ".0.0".length,
  bytes: (length) => 16 * length,
};

const semver = priced(
  PARSING,
  (text: string, normalize?: boolean) => accepted(parseSemver(text, normalize), text, "a semantic version"),
  "A version. With `true`, a leading `v` and leading zeros are dropped, and a missing minor or patch is 0.",
  "semver('v1.02', true) == semver('1.2.0+build.5')",
);
const isSemver = priced(
  PARSING,
  (text: string, normalize?: boolean) => parseSemver(text, normalize) instanceof Semver,
  "Whether `semver` accepts these arguments.",
  "!isSemver('v1.2') && isSemver('v1.2', true)",
);

function numberAt(index: number, name: string): FunctionDeclaration {
  const impl = ({ numbers }: Semver): bigint => BigInt(numbers[index]);
  return priced({ cost: 5 }, impl, `The ${name} number.`, `semver('1.2.3').${name}() == ${index + 1}`);
}

export const versions: Partial<Extension> = {
  types: {
    "kubernetes.Semver": {
      instanceOf: Semver,
      equals: areSame,
      description: "A semantic version. Build metadata plays no part in equality or order.",
    },
  },
  functions: {
    "semver(string): kubernetes.Semver": semver,
    "semver(string, bool): kubernetes.Semver": semver,
    "isSemver(string): bool": isSemver,
    "isSemver(string, bool): bool": isSemver,
    "major(this kubernetes.Semver): int": numberAt(0, "major"),
    "minor(this kubernetes.Semver): int": numberAt(1, "minor"),
    "patch(this kubernetes.Semver): int": numberAt(2, "patch"),
    ...comparisons("kubernetes.Semver", { cost: (a, b) => 10 + (a + b) / 4 }, compareVersions, [
      "semver('1.0.0-rc.1')",
      "semver('1.0.0')",
    ]),
  },
};
