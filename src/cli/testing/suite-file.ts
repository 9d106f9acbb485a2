// Reads a file of tests, in the format of the CEL Policy conformance suite.
import { type Node, isMap, isScalar, isSeq } from "yaml";
import { quote } from "../../../bindings/base/describe.js";
import { suggestion } from "../../check/diagnostics.js";
import { Unusable } from "../failure.js";
import { readText } from "../input/files.js";
import { sourceOfScalar } from "../input/rule-file.js";
import { settingsIn } from "../input/settings-file.js";
import type { Source } from "../input/sources.js";
import type { YamlText } from "../input/yaml.js";

/** Data as it is written, or an expression that gives it. */
export type TestValue = { readonly value: unknown } | { readonly expr: Source };

export interface TestCase {
  /** Empty if the test is in no section. */
  readonly section: string;
  readonly name: string;
  readonly line: number;
  readonly input: ReadonlyMap<string, TestValue>;
  /** Gives the message whose fields are the variables. */
  readonly context: Source | undefined;
  readonly output: TestValue | { readonly errors: readonly string[] };
}

const SUITE_KEYS = ["name", "description", "section", "sections", "tests"];
const SECTION_KEYS = ["name", "description", "tests"];
const TEST_KEYS = ["name", "description", "input", "context_expr", "output"];
const VALUE_KEYS = ["value", "expr"];
const OUTPUT_KEYS = [...VALUE_KEYS, "error_set"];
const QUOTING = "; text that holds ': ' or begins with a quote, a bracket or '!' needs quotes around it";

const isEmpty = (node: Node | undefined): boolean => !node || (isScalar(node) && node.value === null);

/** An unknown key is an error, since a misspelt one would leave a test that checks nothing. */
class SuiteReader {
  private readonly yaml: YamlText;

  constructor(yaml: YamlText) {
    this.yaml = yaml;
  }

  private members(node: Node, what: string, keys?: readonly string[]): Map<string, Node> {
    const { yaml } = this;
    if (!isMap(node))
      return yaml.fail(node, `${what} must be a map${keys ? `, with the keys ${keys.join(", ")}` : ""}`);
    const members = new Map<string, Node>();
    for (const [key, pair] of yaml.pairsOf(node)) {
      if (keys?.includes(key) === false) {
        const advice = suggestion(key, keys) || `; its keys are ${keys.join(", ")}`;
        yaml.fail(pair.key as Node, `${what} has no key ${quote(key)}${advice}`);
      }
      members.set(key, yaml.resolve(pair.value) ?? yaml.fail(pair.key as Node, `${quote(key)} needs a value`));
    }
    return members;
  }

  private items(node: Node | undefined, key: string): Node[] {
    if (!node) return [];
    if (!isSeq(node) || node.items.length === 0)
      return this.yaml.fail(node, `${key} must be a list of at least one item`);
    return node.items.map((item) => this.yaml.resolve(item) ?? node);
  }

  private text(node: Node, key: string): Source {
    if (!isScalar(node)) return this.yaml.fail(node, `${key} must be a string${QUOTING}`);
    if (node.source === "") this.yaml.fail(node, `${key} is empty`);
    return sourceOfScalar(this.yaml, node);
  }

  private name(members: ReadonlyMap<string, Node>, fallback: string): string {
    const node = members.get("name");
    return isEmpty(node) ? fallback : this.text(node as Node, "name").text;
  }

  private choice(node: Node, what: string, keys: readonly string[]): [key: string, node: Node] {
    const members = this.members(node, what, keys);
    if (members.size !== 1) this.yaml.fail(node, `${what} must have exactly one of the keys ${keys.join(", ")}`);
    return [...members][0];
  }

  private value([key, node]: [string, Node]): TestValue {
    return key === "expr" ? { expr: this.text(node, key) } : { value: this.yaml.dataOf(node) };
  }

  private output(node: Node): TestCase["output"] {
    const [key, member] = this.choice(node, "output", OUTPUT_KEYS);
    if (key !== "error_set") return this.value([key, member]);
    return { errors: this.items(member, key).map((item) => this.text(item, "an item of error_set").text) };
  }

  private test(node: Node, section: string, index: number): TestCase {
    const members = this.members(node, "a test", TEST_KEYS);
    const name = this.name(members, `test ${index + 1}`);
    const [input, context, output] = ["input", "context_expr", "output"].map((key) => members.get(key));
    const inputs = isEmpty(input) ? [] : [...this.members(input as Node, "input")];
    if (context && inputs.length > 0) this.yaml.fail(context, "a test has input or context_expr, not both");
    return {
      section,
      name,
      line: this.yaml.positionOf(node).line,
      input: new Map(
        inputs.map(([key, value]) => [key, this.value(this.choice(value, `the input ${quote(key)}`, VALUE_KEYS))]),
      ),
      context: context && this.text(context, "context_expr"),
      output: this.output(output ?? this.yaml.fail(node, `the test ${quote(name)} has no output`)),
    };
  }

  private tests(node: Node | undefined, section: string): TestCase[] {
    return this.items(node, "tests").map((item, index) => this.test(item, section, index));
  }

  suite(root: Node): TestCase[] {
    const members = this.members(root, "a file of tests", SUITE_KEYS);
    const sections = ["section", "sections"].flatMap((key) => this.items(members.get(key), key));
    const inSections = sections.flatMap((node) => {
      const section = this.members(node, "a section", SECTION_KEYS);
      return this.tests(
        section.get("tests") ?? this.yaml.fail(node, "this section has no tests"),
        this.name(section, ""),
      );
    });
    return [...this.tests(members.get("tests"), ""), ...inSections];
  }
}

export async function readTests(path: string): Promise<TestCase[]> {
  const documents = settingsIn(await readText(path), path, QUOTING);
  const tests = documents.flatMap(({ yaml, root }) => new SuiteReader(yaml).suite(root));
  if (tests.length === 0) throw new Unusable(`${path} holds no tests`);
  return tests;
}
