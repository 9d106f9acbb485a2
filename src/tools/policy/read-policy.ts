// Reads a policy file: parses its expressions, resolves `variables.name`, and makes the checks that need no types.
import { isIdentifier } from "../../../bindings/base/describe.js";
import { LineIndex, type Span } from "../../../bindings/base/source.js";
import { shown, suggestion } from "../../check/diagnostics.js";
import type { Compiler } from "../../compile/compiler.js";
import type { Expr, IdentExpr } from "../../syntax/ast.js";
import type { Issues } from "../../syntax/issues.js";
import { embeddedIn, parseEmbedded } from "./embedded.js";
import { type Imports, expandImports, readImports } from "./imports.js";
import { Section } from "./reader.js";
import { type Branch, type Choice, type PolicyFile, type Rule, isFinal, mayMatchNothing } from "./rules.js";
import { isBound, placesIn } from "./walk.js";
import { type YamlEntry, type YamlValue, parseYaml } from "./yaml.js";

const NAMESPACE = "variables";
const POLICY_KEYS = ["name", "rule", "description", "imports", "verification"] as const;
const RULE_KEYS = ["match", "variables", "aggregate", "id", "description"] as const;
const CHOICE_KEYS = ["condition", "output", "rule", "explanation"] as const;

/** What a rule takes from those around it. */
interface Scope {
  readonly id: string | undefined;
  readonly isInAggregate: boolean;
  readonly depth: number;
}

const isLiteral = (expr: Expr | undefined, value: boolean): boolean => expr?.kind === "literal" && expr.value === value;
const spanOf = ({ key, value }: YamlEntry): Span => ({
  start: key.start,
  end: value.kind === "scalar" && value.start > key.start ? value.end : key.end,
});

/** `variables_`, or else `variables1_` and so on: the first that no scalar contains. */
function freePrefix(root: YamlValue): string {
  const taken = new Set<string>();
  const values = new Set([root]);
  for (const value of values) {
    if (value.kind === "scalar") for (const [prefix] of value.text.matchAll(/variables\d*_/g)) taken.add(prefix);
    else if (value.kind === "list") for (const item of value.items) values.add(item);
    else for (const entry of value.entries.values()) values.add(entry.value);
  }
  let number = 0;
  while (taken.has(`${NAMESPACE}${number || ""}_`)) number++;
  return `${NAMESPACE}${number || ""}_`;
}

class RuleReader {
  readonly choices: Choice[] = [];
  readonly #compiler: Compiler;
  readonly #issues: Issues;
  readonly #lines: LineIndex;
  readonly #imports: Imports;
  readonly #prefix: string;
  /** The variables in scope, the innermost last. */
  readonly #defined: string[] = [];
  /** The variables of the rule that is being read, which a forward reference would name. */
  #upcoming: readonly (string | undefined)[] = [];

  constructor(compiler: Compiler, issues: Issues, imports: Imports, prefix: string) {
    this.#compiler = compiler;
    this.#issues = issues;
    this.#lines = new LineIndex(issues.source);
    this.#imports = imports;
    this.#prefix = prefix;
  }

  #reportUndefined(name: string | undefined, span: Span): void {
    const written = name === undefined ? NAMESPACE : `${NAMESPACE}.${name}`;
    // An Env may have an input of that name too.
    if ([NAMESPACE, written].some((each) => this.#compiler.declarations.value(each, span))) return;
    let summary = `'${NAMESPACE}' is not a value; write ${NAMESPACE}.name`;
    if (name !== undefined) {
      summary = this.#upcoming.includes(name)
        ? `${shown(written)} is used before it is defined; a variable can use only those above it`
        : `undeclared name ${shown(written)}${suggestion(name, this.#defined)}`;
    }
    this.#issues.report("undeclared_reference", summary, span);
  }

  #resolveVariables(tree: Expr): void {
    for (const place of placesIn(tree)) {
      const { expr, parent } = place;
      if (expr.kind !== "ident" || expr.name !== NAMESPACE || isBound(NAMESPACE, place)) continue;
      const owner = parent?.expr;
      if (owner?.kind !== "select" || owner.optional) this.#reportUndefined(undefined, expr);
      else if (!this.#defined.includes(owner.field)) this.#reportUndefined(owner.field, owner);
      // The node changes in place, because a macro's call and its expansion share it.
      else Object.assign(owner, { kind: "ident", name: this.#prefix + owner.field } satisfies Partial<IdentExpr>);
    }
  }

  /** One that has issues is read as `null`. An empty condition is such an issue: it must not pass for `true`. */
  #expression<Key extends string>(section: Section<Key>, key: Key): { expr: Expr; text: string } | undefined {
    const entry = section.entry(key);
    if (!entry) return undefined;
    const { value } = entry;
    const embedded = value.kind === "scalar" ? embeddedIn(this.#issues.source, value) : undefined;
    const text = embedded?.text.trim() ?? "";
    if (!embedded) section.report(`'${key}' is an expression, but YAML reads a ${value.kind}; put it in quotes`, value);
    else if (text === "") section.report(`'${key}' is empty`, entry.key);
    const expr = embedded && text !== "" ? parseEmbedded(embedded, this.#compiler, this.#issues) : undefined;
    if (!expr) return { expr: { kind: "literal", type: "null", value: null, ...spanOf(entry) }, text };
    this.#resolveVariables(expr);
    expandImports(expr, this.#imports);
    return { expr, text };
  }

  #variables(rule: Section<(typeof RULE_KEYS)[number]>): Rule["variables"] {
    const items = rule.sections("variables", "a variable", ["name", "expression", "description"]);
    const names = items.map((item) => item.required("name"));
    const { limits } = this.#compiler.settings;
    const own = new Set<string>();
    this.#upcoming = names.map((name) => name?.text);
    const variables = items.flatMap((item, i) => {
      const name = names[i];
      const value = this.#expression(item, "expression")?.expr ?? item.reportMissing("'expression'");
      if (!name) return [];
      if (!isIdentifier(name.text))
        item.report(`a variable's name has letters, digits and '_', so it cannot be ${shown(name.text)}`, name);
      if (own.has(name.text)) item.report(`the variable ${shown(name.text)} is defined twice in this rule`, name);
      own.add(name.text);
      // Each variable in scope is one level of the compiled code.
      if (this.#defined.push(name.text) > limits.depth) this.#issues.exceed("depth", limits, name);
      return value ? [{ local: this.#prefix + name.text, value }] : [];
    });
    this.#upcoming = [];
    return variables;
  }

  #branch(choice: Section<(typeof CHOICE_KEYS)[number]>, scope: Scope): Branch | undefined {
    const { start, end } = choice.span;
    const condition = this.#expression(choice, "condition");
    if (isLiteral(condition?.expr, false))
      choice.report("this condition is always false, so its choice is unreachable", condition?.expr);
    const output = this.#expression(choice, "output");
    const nested = choice.entry("rule");
    const common = {
      span: { start, end },
      condition: isLiteral(condition?.expr, true) ? undefined : condition?.expr,
      explanation: this.#expression(choice, "explanation")?.expr,
    };
    if (output && nested) return choice.report("a choice has 'output' or 'rule', not both", nested.key);
    if (nested) return { ...common, outcome: this.rule(choice, nested, scope) };
    if (!output) return choice.reportMissing("'output' or 'rule'");
    const place = { start, end, ...this.#lines.positionOf(start) };
    const listed = Object.freeze({ ...place, rule: scope.id, condition: condition?.text, output: output.text });
    return { ...common, outcome: { kind: "output", value: output.expr, index: this.choices.push(listed) - 1 } };
  }

  rule(owner: Section, { key, value }: YamlEntry, outer: Scope): Rule {
    const { limits } = this.#compiler.settings;
    // Aliases can nest rules more deeply than the text does.
    if (outer.depth > limits.depth) this.#issues.exceed("depth", limits, key);
    const rule = owner.asSection(value, "a rule", RULE_KEYS);
    const aggregate = rule.entry("aggregate");
    const kind = aggregate ? "aggregate" : "match";
    const listed = rule.entry(kind);
    if (!listed) rule.reportMissing("'match' or 'aggregate'");
    else if (aggregate && rule.entry("match")) rule.report("a rule has 'match' or 'aggregate', not both", listed.key);
    else if (aggregate && outer.isInAggregate) rule.report("an aggregate cannot be nested in an aggregate", listed.key);
    else if (!rule.value(kind) || (listed.value.kind === "list" && listed.value.items.length === 0))
      rule.report(`'${kind}' needs at least one choice`, listed.key);
    rule.scalar("description");

    const id = rule.scalar("id")?.text;
    const scope = { id: id ?? outer.id, isInAggregate: outer.isInAggregate || !!aggregate, depth: outer.depth + 1 };
    const inScope = this.#defined.length;
    const variables = this.#variables(rule);
    const branches = rule.sections(kind, "a choice", CHOICE_KEYS).flatMap((each) => this.#branch(each, scope) ?? []);
    this.#defined.length = inScope;

    const final = aggregate ? -1 : branches.findIndex(isFinal);
    if (final >= 0 && final < branches.length - 1) {
      const { line } = this.#lines.positionOf(branches[final].span.start);
      rule.report(`this choice is unreachable: the one on line ${line} always matches`, branches[final + 1].span);
    }
    const span = spanOf(rule.entry("id") ?? { key, value });
    return { kind, span, variables, branches, isOptional: !aggregate && mayMatchNothing(branches) };
  }
}

/** Invariants are for a verifier, and change no result. Only their shape is checked. */
function readVerification(policy: Section): void {
  const keys = ["id", "assert", "assume", "description"] as const;
  const verification = policy.section("verification", ["invariants"]);
  for (const invariant of verification?.sections("invariants", "an invariant", keys) ?? []) {
    invariant.required("id");
    if (!invariant.value("assert")) invariant.reportMissing("'assert'");
  }
}

/** `inherited` are the imports of the Env. Throws a `CelCompileError`. */
export function readPolicy(issues: Issues, compiler: Compiler, inherited: Imports | undefined): PolicyFile {
  const root = parseYaml(issues, "invalid_policy", compiler.settings.limits);
  const policy = new Section(issues, "invalid_policy", root, "a policy", POLICY_KEYS);
  const name = policy.scalar("name")?.text;
  const description = policy.scalar("description")?.text;
  const prefix = freePrefix(root);
  const reader = new RuleReader(compiler, issues, readImports(policy, inherited), prefix);
  const entry = policy.entry("rule") ?? policy.reportMissing("'rule'");
  const rule = entry && reader.rule(policy, entry, { id: undefined, isInAggregate: false, depth: 0 });
  readVerification(policy);
  issues.throwIfAny();
  const label = policy.entry("name");
  const named = { ...(rule as Rule), ...(label && { span: spanOf(label) }) };
  return { name, description, rule: named, choices: Object.freeze(reader.choices), prefix };
}
