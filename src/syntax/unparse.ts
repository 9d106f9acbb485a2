// A syntax tree back to source text.
import { describe } from "../../bindings/base/describe.js";
import { isStackOverflow } from "../../bindings/base/errors.js";
import { type CallExpr, type Expr, type ListElement, filterOf, targetOf } from "./ast.js";
import {
  BINARY_OPERATORS,
  type BinaryOperator,
  CONDITIONAL,
  INDEX,
  NEGATE,
  NOT,
  OPTIONAL_INDEX,
  Precedence,
  RESERVED_WORDS,
} from "./operators.js";
import { isWord, spellField, spellLiteral, unwritable } from "./spelling.js";

/** The names that the macros of the block extension give to variables. */
const NUMBERED_VARIABLE = /^cel\.(?:iter|accu)Var\(\d+, \d+\)$/;

const binaryOperator = (name: string): BinaryOperator | undefined =>
  BINARY_OPERATORS.find((operator) => operator.name === name);
const asWritten = (expr: Expr): Expr => (expr?.kind === "macro" ? expr.call : expr);

function precedenceOf(expr: Expr): Precedence {
  if (expr?.kind !== "call") return Precedence.Member;
  if (expr.name === CONDITIONAL) return Precedence.Conditional;
  if (expr.name === NOT || expr.name === NEGATE) return Precedence.Unary;
  return binaryOperator(expr.name)?.precedence ?? Precedence.Member;
}

/** In parentheses, if it binds less tightly than its place needs. */
function operand(expr: Expr, needed: Precedence): string {
  const text = write(expr);
  return precedenceOf(asWritten(expr)) < needed ? `(${text})` : text;
}

function checkedName(name: string, what: string, isValid: boolean): string {
  return isValid ? name : unwritable(`${describe(name)} cannot be the name of ${what}`);
}

/** A name that may have dots in it, and one before it. */
function qualified(name: string, what: string): string {
  const words = typeof name === "string" ? name.replace(/^\./, "").split(".") : [""];
  const mayBeReserved = what === "a message" && words.length === 1;
  return checkedName(name, what, words.every(isWord) && (mayBeReserved || !RESERVED_WORDS.has(words[0])));
}

function variable(name: string): string {
  return checkedName(name, "a variable", (isWord(name) && !RESERVED_WORDS.has(name)) || NUMBERED_VARIABLE.test(name));
}

function field(name: string): string {
  return spellField(name) ?? unwritable(`${describe(name)} cannot be the name of a field; use an index`);
}

function method(target: Expr, name: string, args: readonly string[]): string {
  return `${operand(target, Precedence.Member)}.${checkedName(name, "a method", isWord(name))}(${args.join(", ")})`;
}

function unary({ name, args }: CallExpr): string {
  const inner = asWritten(args[0]);
  const text = inner?.kind === "call" && inner.name === name ? write(inner) : operand(inner, Precedence.Member);
  if (name === NOT) return `!${text}`;
  // Before a number, a minus would be read as its sign.
  const takesSign = /^\d/.test(text) && !/^\d+u/.test(text);
  return takesSign ? `-(${text})` : `-${text}`;
}

function demandOperands(call: CallExpr, fewest: number, most = fewest): void {
  const { name, args } = call;
  if (targetOf(call)) unwritable(`the operator ${name} cannot have a target`);
  if (args.length < fewest || args.length > most)
    unwritable(`the operator ${name} cannot have ${args.length} operand${args.length === 1 ? "" : "s"}`);
}

function call(expr: CallExpr): string {
  const { name, args } = expr;
  const target = targetOf(expr);
  const binary = binaryOperator(name);
  if (binary) {
    const { symbol, precedence } = binary;
    demandOperands(expr, 2, precedence <= Precedence.And ? Infinity : 2);
    return args.map((arg, i) => operand(arg, i === 0 ? precedence : precedence + 1)).join(` ${symbol} `);
  }
  switch (name) {
    case CONDITIONAL:
      demandOperands(expr, 3);
      return `${operand(args[0], Precedence.Or)} ? ${operand(args[1], Precedence.Or)} : ${write(args[2])}`;
    case NOT:
    case NEGATE:
      demandOperands(expr, 1);
      return unary(expr);
    case INDEX:
    case OPTIONAL_INDEX:
      demandOperands(expr, 2);
      return `${operand(args[0], Precedence.Member)}[${name === INDEX ? "" : "?"}${write(args[1])}]`;
    default:
      if (target) return method(target, name, args.map(write));
      return `${qualified(name, "a function")}(${args.map(write).join(", ")})`;
  }
}

function items<T extends ListElement>(elements: readonly T[], label: (element: T) => string): string {
  return elements.map((element) => `${element.optional ? "?" : ""}${label(element)}${write(element.value)}`).join(", ");
}

function write(expr: Expr): string {
  switch (expr?.kind) {
    case "literal":
      return spellLiteral(expr);
    case "ident":
      return NUMBERED_VARIABLE.test(expr.name) ? expr.name : qualified(expr.name, "a variable");
    case "select":
      return `${operand(expr.operand, Precedence.Member)}.${expr.optional ? "?" : ""}${field(expr.field)}`;
    case "has":
      return `has(${operand(expr.operand, Precedence.Member)}.${field(expr.field)})`;
    case "call":
      return call(expr);
    case "list":
      return `[${items(expr.elements, () => "")}]`;
    case "map":
      return `{${items(expr.entries, ({ key }) => `${write(key)}: `)}}`;
    case "message":
      return `${qualified(expr.typeName, "a message")}{${items(expr.fields, ({ name }) => `${field(name)}: `)}}`;
    case "comprehension": {
      const filter = filterOf(expr);
      const operands = filter ? [filter, expr.body] : [expr.body];
      return method(expr.range, expr.macro, [...expr.variables.map(variable), ...operands.map(write)]);
    }
    case "bind":
      return `cel.bind(${variable(expr.name)}, ${write(expr.value)}, ${write(expr.body)})`;
    case "macro":
      return write(expr.call);
    case "reduce":
      return unwritable("a reduce node has no syntax; keep the macro node that holds it");
    default:
      return unwritable(`${describe(expr)} is not a node`);
  }
}

/**
 * Source text that parses to this tree: on one line, with macros as calls, and with the fewest parentheses.
 * Throws a `TypeError` for a tree that no text stands for.
 *
 * @example
 * unparse(parse("(a+b)  >  1")); // "a + b > 1"
 */
export function unparse(ast: Expr): string {
  try {
    return write(ast);
  } catch (thrown) {
    if (!isStackOverflow(thrown)) throw thrown;
    return unwritable("it is nested too deeply, or contains itself");
  }
}
