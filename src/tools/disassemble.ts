// A listing of the stack bytecode that `serialize` stores, and of the access plan that is derived from it.
import { Builtin } from "../../assembly/shared/builtins.js";
import { Use } from "../../assembly/shared/layout.js";
import { CelType, Duration, Optional, Timestamp } from "../../bindings/base/classes.js";
import { describe, extendPath, shorten } from "../../bindings/base/describe.js";
import { Double } from "../../bindings/base/exact.js";
import { printable } from "../../bindings/base/source.js";
import { type CallTarget, Code, Form, type Node, type Unit, boundIn } from "../../bindings/code/nodes.js";
import { formatType } from "../../bindings/code/type.js";
import type { Image } from "../../bindings/link/image.js";
import type { Path } from "../../bindings/link/paths.js";
import type { Plan } from "../../bindings/link/plan.js";
import { RunnableProgram } from "../../bindings/program.js";
import { RunnableRuleSet } from "../../bindings/rule-set.js";
import { literalValue } from "../syntax/macros.js";
import { spellLiteral } from "../syntax/spelling.js";

const MAX_CONSTANT_LENGTH = 200;
const MAX_EXCERPT_LENGTH = 60;
/** A longer cell pushes the rest of its own row to the right, and leaves the other rows alone. */
const MAX_COLUMN_WIDTH = 44;

const USES: Record<Use, string> = {
  [Use.None]: "",
  [Use.Literals]: "compared with literals",
  [Use.Value]: "read",
};

type Row = readonly string[];

function table(rows: readonly Row[]): string[] {
  const widths: number[] = [];
  for (const row of rows)
    row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length > MAX_COLUMN_WIDTH ? 0 : cell.length)));
  return rows.map((row) => `  ${row.map((cell, i) => cell.padEnd(widths[i])).join("  ")}`.trimEnd());
}

/** Writes a constant as CEL would, and truncates a long one. */
function showConstant(constant: unknown): string {
  let room = MAX_CONSTANT_LENGTH;
  function showEach<T>(items: Iterable<T>, showItem: (item: T) => string): string {
    const shown: string[] = [];
    for (const item of items) {
      if (room <= 0) break;
      shown.push(showItem(item));
    }
    return shown.join(", ");
  }
  function show(value: unknown): string {
    if (room-- <= 0) return "…";
    if (Array.isArray(value)) return `[${showEach(value, show)}]`;
    if (value instanceof Map) return `{${showEach(value, ([key, member]) => `${show(key)}: ${show(member)}`)}}`;
    if (value instanceof Optional) return value.hasValue ? `optional.of(${show(value.value)})` : "optional.none()";
    if (value instanceof Timestamp) return `timestamp("${value}")`;
    if (value instanceof Duration) return `duration("${value}")`;
    if (value instanceof CelType) return String(value);
    if (value instanceof Double) return `${value.isAdaptive ? "adaptive " : ""}${show(value.value)}`;
    if (typeof value === "string") value = shorten(value, MAX_CONSTANT_LENGTH).replace(/\p{Cs}/gu, "\ufffd");
    if (value instanceof Uint8Array) value = value.subarray(0, MAX_CONSTANT_LENGTH);
    return spellLiteral(literalValue(value as Parameters<typeof literalValue>[0]));
  }
  return shorten(show(constant), MAX_CONSTANT_LENGTH);
}

function showTarget(target: CallTarget): string {
  return typeof target === "number" ? Builtin[target] : `host ${target.overload.id}`;
}

/** Bytecode keeps no names for local variables, so they are numbered from the outermost. */
function localName(index: number): string {
  return `$${index}`;
}

/** The variables that a node gives to its last operand. */
function localsOf(node: Node, inScope: number): string[] {
  return Array.from({ length: boundIn(node, node.operands.length - 1) }, (_, i) => localName(inScope + i));
}

function showImmediates(node: Node, inScope: number): string {
  const count = node.operands.length;
  const locals = localsOf(node, inScope).join(", ");
  switch (node.code) {
    case Code.Constant:
      return showConstant(node.value);
    case Code.Variable:
      return `${shorten(node.name)}: ${shorten(formatType(node.type))}`;
    case Code.Local:
      return localName(inScope - 1 - node.distance);
    case Code.Select:
    case Code.Has:
      return extendPath("", node.key);
    case Code.And:
    case Code.Or:
      return String(count);
    case Code.Call:
      return `${shorten(node.name)}/${count} -> ${[...new Set(node.targets.map(showTarget))].join(" | ") || "no overload"}`;
    case Code.List:
    case Code.Map: {
      const optional = node.optional.flatMap((isOptional, i) => (isOptional ? [i] : []));
      return `${node.optional.length}${optional.length > 0 ? `, optional at ${optional.join(", ")}` : ""}`;
    }
    case Code.Loop:
      return `${Form[node.form]} with ${locals}${count > 2 ? ", filtered" : ""}`;
    case Code.Fold:
    case Code.Bind:
      return `with ${locals}`;
    case Code.OrElse:
      return node.unwrap ? "unwrap" : "";
    case Code.Match:
      return showConstant(node.pattern.source);
    case Code.Conditional:
    case Code.Unknown:
    case Code.Trace:
      return "";
  }
}

function excerpt(source: string, { start, end }: Node): string {
  const text = source.slice(start, Math.min(end, start + 8 * MAX_EXCERPT_LENGTH));
  return shorten(text.replace(/\s+/g, " "), MAX_EXCERPT_LENGTH);
}

function planRows(path: Path, name: string): Row[] {
  const uses = [USES[path.use], path.isTested ? "tested with has()" : ""].filter((use) => use !== "");
  const below = [...path.children].flatMap(([key, child]) => planRows(child, extendPath(name, key)));
  return uses.length > 0 ? [[name, uses.join("; ")], ...below] : below;
}

function planLines(heading: string, top: Path, name: string): string[] {
  const rows = planRows(top, name);
  return ["", `access plan${heading}:`, ...(rows.length > 0 ? table(rows) : ["  nothing is read"])];
}

/** Each operation follows its operands. What runs in the scope of a local variable is indented. */
function unitLines(heading: string, { source, type, root }: Unit, plan: Plan): string[] {
  const rows: Row[] = [];
  const loopPlans: string[][] = [];
  function list(node: Node, inScope: number, indent: string): void {
    node.operands.forEach((operand, i) => {
      const bound = boundIn(node, i);
      list(operand, inScope + bound, bound > 0 ? `${indent}  ` : indent);
    });
    const number = String(rows.length).padStart(4, "0");
    rows.push([number, indent + Code[node.code], showImmediates(node, inScope), `// ${excerpt(source, node)}`]);
    const element = plan.elementOf?.get(node);
    if (element) loopPlans.push(planLines(` of the loop at ${number}`, element, localsOf(node, inScope).at(-1) ?? ""));
  }
  list(root, 0, "");
  const sourceLines = source.trim().split(/\r\n?|\n/);
  return [
    `${heading} -> ${formatType(type)}`,
    ...sourceLines.map((line) => `  ${line}`.trimEnd()),
    "",
    "code:",
    ...table(rows),
    ...loopPlans.flat(),
  ];
}

function listing({ units, plan }: Image, headings: readonly string[], planHeading: string): string {
  const sections = units.map((unit, i) => unitLines(headings[i], unit, plan));
  const lines = sections.flatMap((section, i) => (i > 0 ? ["", ...section] : section));
  return [...lines, ...planLines(planHeading, plan.activation, "")].map(printable).join("\n");
}

/** The bytecode and the access plan, for people to read. The layout may change in any release. */
export function disassemble(compiled: RunnableProgram | RunnableRuleSet): string {
  if (compiled instanceof RunnableProgram) return listing(RunnableProgram.imageOf(compiled), ["expression"], "");
  if (!(compiled instanceof RunnableRuleSet))
    throw new TypeError(`disassemble takes a program or a rule set, not ${describe(compiled)}`);
  const headings = compiled.ids.map((id) => `rule ${showConstant(id)}`);
  return listing(RunnableRuleSet.imageOf(compiled), headings, " of all the rules");
}
