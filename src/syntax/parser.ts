// Tokens to a syntax tree, by recursive descent.
import { shorten } from "../../bindings/base/describe.js";
import type { Limits } from "../../bindings/base/limits.js";
import type { Span } from "../../bindings/base/source.js";
import {
  type CallExpr,
  type Expr,
  type ListElement,
  type LiteralExpr,
  type LiteralValue,
  type MapEntry,
  type MessageField,
  qualifiedName,
} from "./ast.js";
import type { Issues } from "./issues.js";
import { Lexer, type TokenKind } from "./lexer.js";
import type { MacroTable } from "./macros.js";
import {
  BINARY_OPERATORS,
  type BinaryOperator,
  CONDITIONAL,
  INDEX,
  KEYWORDS,
  NEGATE,
  NOT,
  OPTIONAL_INDEX,
  Precedence,
  RESERVED_WORDS,
} from "./operators.js";
import { slipAt } from "./slips.js";

const BY_SYMBOL = new Map(BINARY_OPERATORS.map((operator) => [operator.symbol, operator]));
const WORD_OPERATORS = new Map([
  ["and", "&&"],
  ["or", "||"],
]);

/** Thrown after a syntax error, as far as the nearest list of items, where parsing goes on with the next item. */
const ABANDON = Symbol("abandon");

class Parser {
  private readonly lexer: Lexer;
  private readonly issues: Issues;
  private readonly macros: MacroTable;
  private readonly limits: Readonly<Limits>;
  /** Of brackets and conditionals, which is the depth of the recursion. */
  private nesting = 0;
  /** Of the tree that was parsed last. A chain such as `a + b + c` grows it without any recursion. */
  private height = 0;

  constructor(issues: Issues, macros: MacroTable, limits: Readonly<Limits>) {
    this.lexer = new Lexer(issues);
    this.issues = issues;
    this.macros = macros;
    this.limits = limits;
  }

  /** `undefined` after a syntax error. */
  whole(): Expr | undefined {
    try {
      this.lexer.advance();
      const expr = this.expression();
      if (this.at(")") || this.at("]") || this.at("}")) this.abandon(`this '${this.lexer.kind}' closes nothing`);
      if (this.lexer.kind !== "end") this.unexpected("an operator");
      return expr;
    } catch (thrown) {
      if (thrown !== ABANDON) throw thrown;
      return undefined;
    }
  }

  private at(kind: TokenKind): boolean {
    return this.lexer.kind === kind;
  }

  private take(kind: TokenKind): boolean {
    if (this.lexer.kind !== kind) return false;
    this.lexer.advance();
    return true;
  }

  private expect(kind: TokenKind): void {
    if (!this.take(kind)) this.unexpected(`'${kind}'`);
  }

  private abandon(summary: string, span: Span = this.lexer): never {
    this.issues.report("syntax", summary, span);
    throw ABANDON;
  }

  private unexpected(wanted: string): never {
    const { kind, start, end } = this.lexer;
    if (kind === "end") this.issues.stop("incomplete", `expected ${wanted}, but the expression ends`, this.lexer);
    if (kind === "invalid") throw ABANDON;
    const found =
      kind === "string" || kind === "bytes" ? "a string" : `'${shorten(this.issues.source.slice(start, end))}'`;
    this.abandon(slipAt(this.issues.source, start) ?? `expected ${wanted}, not ${found}`);
  }

  /** Notes a node whose highest operand is this high. */
  private above<T extends Expr>(height: number, expr: T): T {
    this.height = height + 1;
    if (this.height > this.limits.depth) this.issues.exceed("depth", this.limits, expr);
    return expr;
  }

  private operation(name: string, args: Expr[], start: number, height: number): CallExpr {
    return this.above(height, { kind: "call", name, args, start, end: this.lexer.previousEnd });
  }

  private expression(): Expr {
    if (this.nesting++ > this.limits.depth) this.issues.exceed("depth", this.limits, this.lexer);
    const { start } = this.lexer;
    let expr = this.binary(Precedence.Or);
    if (this.take("?")) {
      let { height } = this;
      const mark = this.lexer.previousEnd - 1;
      const then = this.binary(Precedence.Or);
      height = Math.max(height, this.height);
      if (!this.at(":") && this.issues.source.startsWith("?.", mark))
        this.abandon("CEL writes '?.' as '.?'", { start: mark, end: mark + 2 });
      if (this.at("?")) this.abandon("a conditional between '?' and ':' needs parentheses");
      this.expect(":");
      const otherwise = this.expression();
      expr = this.operation(CONDITIONAL, [expr, then, otherwise], start, Math.max(height, this.height));
    }
    this.nesting--;
    return expr;
  }

  private operator(): BinaryOperator | undefined {
    const { kind, value } = this.lexer;
    const meant = kind === "name" ? WORD_OPERATORS.get((value as string).toLowerCase()) : undefined;
    if (meant) this.issues.report("syntax", `CEL writes '${value as string}' as '${meant}'`, this.lexer);
    return BY_SYMBOL.get(meant ?? kind);
  }

  private binary(lowest: Precedence): Expr {
    const { start } = this.lexer;
    let left = this.unary();
    for (let operator = this.operator(); operator && operator.precedence >= lowest; operator = this.operator()) {
      const { height } = this;
      this.lexer.advance();
      const right = this.binary(operator.precedence + 1);
      if (operator.precedence <= Precedence.And && left.kind === "call" && left.name === operator.name) {
        left.args.push(right);
        left.start = start;
        left.end = this.lexer.previousEnd;
        this.above(Math.max(height - 1, this.height), left);
      } else left = this.operation(operator.name, [left, right], start, Math.max(height, this.height));
    }
    return left;
  }

  private unary(): Expr {
    const { lexer } = this;
    const symbol = lexer.kind;
    if (symbol !== "!" && symbol !== "-") return this.member(lexer.start, this.primary());
    const starts: number[] = [];
    for (; lexer.kind === symbol; lexer.advance()) starts.push(lexer.start);
    const isSigned = symbol === "-" && (this.at("int") || this.at("double"));
    const start = isSigned ? (starts.pop() as number) : lexer.start;
    let expr = this.member(start, isSigned ? this.number(start, true) : this.primary());
    for (const start of starts.reverse())
      expr = this.operation(symbol === "!" ? NOT : NEGATE, [expr], start, this.height);
    return expr;
  }

  private member(start: number, expr: Expr): Expr {
    let mayNameType = expr.kind === "ident" && expr.start === start;
    for (;;) {
      const { height } = this;
      if (this.take(".")) expr = this.selection(start, expr);
      else if (this.take("[")) {
        const name = this.take("?") ? OPTIONAL_INDEX : INDEX;
        const index = this.expression();
        if (this.at(":")) this.abandon("CEL has no slices; write list.slice(from, to) or text.substring(from, to)");
        this.expect("]");
        expr = this.operation(name, [expr, index], start, Math.max(height, this.height));
      } else if (mayNameType && this.take("{")) expr = this.message(start, qualifiedName(expr)?.join(".") ?? "");
      else return expr;
      mayNameType &&= expr.kind === "select" && !expr.optional;
    }
  }

  private selection(start: number, operand: Expr): Expr {
    const { height } = this;
    const optional = this.take("?");
    const isPlain = this.at("name") && !optional;
    const field = this.fieldName();
    if (isPlain && this.take("(")) {
      const args = this.items(")", () => this.expression());
      const call: CallExpr = { kind: "call", name: field, target: operand, args, start, end: this.lexer.previousEnd };
      return this.macros.expand(this.above(Math.max(height, this.height), call), this.issues);
    }
    return this.above(height, { kind: "select", operand, field, optional, start, end: this.lexer.previousEnd });
  }

  private fieldName(): string {
    const { kind, value, end } = this.lexer;
    if (kind === "in" && this.issues.source.slice(end).trimStart().startsWith("("))
      this.abandon("'in' is an operator: write x in [a, b]");
    if (KEYWORDS.has(kind)) this.abandon(`'${kind}' is a keyword; for a field of that name, write it in back quotes`);
    if (!this.take("name") && !this.take("quoted name")) this.unexpected("a field name");
    return value as string;
  }

  private primary(): Expr {
    const { kind, start, value } = this.lexer;
    switch (kind) {
      case "name":
        return this.name(start, "");
      case ".":
        this.lexer.advance();
        return this.name(start, ".");
      case "string":
        return this.literal(start, { type: "string", value: value as string });
      case "bytes":
        return this.literal(start, { type: "bytes", value: value as Uint8Array });
      case "true":
      case "false":
        return this.literal(start, { type: "bool", value: kind === "true" });
      case "null":
        return this.literal(start, { type: "null", value: null });
      case "int":
      case "uint":
      case "double":
        return this.number(start, false);
      case "-":
        this.lexer.advance();
        if (this.at("int") || this.at("double")) return this.number(start, true);
        return this.unexpected("a number (after '!', any other negation needs parentheses)");
      case "(": {
        this.lexer.advance();
        const expr = this.expression();
        this.expect(")");
        return expr;
      }
      case "[": {
        this.lexer.advance();
        const elements = this.items("]", (): ListElement => ({ optional: this.take("?"), value: this.expression() }));
        return this.above(this.height, { kind: "list", elements, start, end: this.lexer.previousEnd });
      }
      case "{": {
        this.lexer.advance();
        const entries = this.items("}", () => this.entry());
        return this.above(this.height, { kind: "map", entries, start, end: this.lexer.previousEnd });
      }
      default:
        return this.unexpected("an expression");
    }
  }

  private name(start: number, prefix: string): Expr {
    const { lexer } = this;
    const word = lexer.value as string;
    const span = { start, end: lexer.end };
    if (!this.take("name")) this.unexpected("a name");
    if (RESERVED_WORDS.has(word) && !this.at("{")) {
      this.abandon(`'${word}' is a reserved word${word === "if" ? "; write condition ? a : b" : ""}`, span);
    }
    if (word === "not" && this.at("name")) this.abandon("CEL writes 'not' as '!'", span);
    const name = prefix + word;
    if (!this.take("(")) return this.above(0, { kind: "ident", name, start, end: span.end });
    const args = this.items(")", () => this.expression());
    return this.macros.expand(this.operation(name, args, start, this.height), this.issues);
  }

  private literal(start: number, { type, value }: LiteralValue): Expr {
    const { end } = this.lexer;
    this.lexer.advance();
    return this.above(0, { kind: "literal", type, value, start, end } as LiteralExpr);
  }

  private number(start: number, isNegative: boolean): Expr {
    const type = this.lexer.kind as "int" | "uint" | "double";
    const text = this.lexer.value as string;
    if (type === "int" && text.length < 16)
      return this.literal(start, { type, value: isNegative ? -BigInt(text) : BigInt(text) });
    let literal: LiteralValue;
    let fits: boolean;
    if (type === "double") {
      literal = { type, value: isNegative ? -Number(text) : Number(text) };
      fits = Number.isFinite(literal.value);
    } else {
      // Reading a bigint takes more than linear time, and no number so long can fit.
      const magnitude = Number(text) > 2 ** 65 ? 1n << 65n : BigInt(text);
      literal = { type, value: isNegative ? -magnitude : magnitude };
      fits = (type === "int" ? BigInt.asIntN(64, literal.value) : BigInt.asUintN(64, literal.value)) === literal.value;
    }
    if (!fits)
      this.issues.report("invalid_literal", `this number is out of range for ${type}`, { start, end: this.lexer.end });
    return this.literal(start, literal);
  }

  private entry(): MapEntry {
    const optional = this.take("?");
    const key = this.expression();
    const { height } = this;
    this.expect(":");
    const value = this.expression();
    this.height = Math.max(height, this.height);
    return { key, value, optional };
  }

  private message(start: number, typeName: string): Expr {
    const fields = this.items("}", (): MessageField => {
      const optional = this.take("?");
      const { start, end } = this.lexer;
      const name = this.fieldName();
      this.expect(":");
      return { name, value: this.expression(), optional, start, end };
    });
    return this.above(this.height, { kind: "message", typeName, fields, start, end: this.lexer.previousEnd });
  }

  /** Items with commas between them, and the closing bracket. Leaves the height of the highest. */
  private items<T>(close: TokenKind, item: () => T): T[] {
    const { nesting } = this;
    const items: T[] = [];
    const mayEndInComma = close !== ")";
    let height = 0;
    let hasFailed = false;
    if (mayEndInComma && this.take(",") && !this.at(close)) this.unexpected(`'${close}'`);
    for (let more = !this.at(close); more; more = this.take(",") && !(mayEndInComma && this.at(close))) {
      try {
        items.push(item());
        height = Math.max(height, this.height);
        if (!this.at(",") && !this.at(close)) this.unexpected(`',' or '${close}'`);
      } catch (thrown) {
        if (thrown !== ABANDON || !this.skipItem(close)) throw thrown;
        this.nesting = nesting;
        hasFailed = true;
      }
    }
    this.lexer.advance();
    this.height = height;
    // A macro would only complain of the argument that is missing.
    return hasFailed ? [] : items;
  }

  /** Whether the end of the item was found. */
  private skipItem(close: TokenKind): boolean {
    for (let open = 0; !this.at("end"); this.lexer.advance()) {
      if (open === 0 && (this.at(",") || this.at(close))) return true;
      if (this.at("(") || this.at("[") || this.at("{")) open++;
      else if ((this.at(")") || this.at("]") || this.at("}")) && open-- === 0) break;
    }
    return false;
  }
}

export function isLongerThan(source: string, limit: number): boolean {
  return source.length > limit && (source.length > 2 * limit || [...source].length > limit);
}

/** Throws a `CelCompileError` with every issue that it can find. */
export function parseSource(issues: Issues, macros: MacroTable, limits: Readonly<Limits>): Expr {
  if (isLongerThan(issues.source, limits.sourceLength)) issues.exceed("sourceLength", limits, { start: 0, end: 0 });
  const expr = new Parser(issues, macros, limits).whole();
  issues.throwIfAny();
  return expr as Expr;
}
