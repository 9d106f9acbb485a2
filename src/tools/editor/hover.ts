// The type and the description of what stands at a position.
import { Kind } from "../../../assembly/shared/layout.js";
import type { Span } from "../../../bindings/base/source.js";
import { DYN, type Type, formatType } from "../../../bindings/code/type.js";
import type { Compiler } from "../../compile/compiler.js";
import { qualifiedName } from "../../syntax/ast.js";
import { type Cursor, cursorAt } from "../introspect/cursor.js";
import { fieldDescription } from "../introspect/descriptions.js";
import { signatureOf } from "../introspect/listing.js";
import { type Scope, declaredTypeAt, isUnreadable, scopeAt } from "../introspect/probe.js";
import { type Token, isClosing, isOpening, scan } from "../introspect/tokens.js";
import { classify } from "./highlight.js";
import { type Callable, callablesAt, declaredName, takesArguments } from "./names.js";

/** What `hover` tells of a name or a literal. The span is that of its token. */
export interface Hover extends Span {
  /** A type string. For a function, a method or a macro, it is the type of the call's result. */
  type: string;
  description?: string;
  /** Only for a function, a method or a macro. */
  signatures?: string[];
}

interface Found {
  readonly type: Type;
  readonly description?: string;
  readonly signatures?: string[];
}

const HAS_TYPE = /^(?:name|quoted name|u?int|double|string|bytes|true|false|null)$/;

/** The result that the overloads agree on, for a call that cannot be checked yet. */
function commonResult(found: readonly Callable[]): Type {
  const [first, ...others] = found.map((each) => ("expand" in each || each.typeParameters[0] ? DYN : each.result));
  return others.every((other) => formatType(other) === formatType(first)) ? first : DYN;
}

/** Looks at one token. Only the operand that ends there is checked, so mistakes elsewhere in the text do no harm. */
class Inspector {
  private readonly compiler: Compiler;
  private readonly source: string;
  /** Without the comments. */
  private readonly tokens: readonly Token[];
  private readonly index: number;
  private readonly cursor: Cursor;
  private readonly text: string;

  constructor(compiler: Compiler, source: string, tokens: readonly Token[], index: number) {
    this.compiler = compiler;
    this.source = source;
    this.tokens = tokens;
    this.index = index;
    this.cursor = cursorAt(source, tokens, tokens[index].start);
    this.text = source.slice(tokens[index].start, tokens[index].end);
  }

  inspect(): Found | undefined {
    const next = this.tokens.at(this.index + 1)?.kind;
    if (this.tokens[this.index].kind === "name" && next === "(") return this.call();
    return this.messageField() ?? this.macroVariable() ?? this.value();
  }

  /** The items from a token to the end of its bracket, and where that is closed. */
  private itemsFrom(first: number): { items: string[]; end: number | undefined } {
    const { source, tokens } = this;
    const items: string[] = [];
    let start = tokens[first - 1].end;
    for (let at = first, depth = 0; at < tokens.length; at++) {
      const token = tokens[at];
      depth += Number(isOpening(token)) - Number(isClosing(token));
      if (depth > 0 || (depth === 0 && token.kind !== ",")) continue;
      if (at > first || depth === 0) items.push(source.slice(start, token.start));
      if (depth < 0) return { items, end: token.end };
      start = token.end;
    }
    return { items: [...items, source.slice(start)], end: undefined };
  }

  /** Checks some text where the token stands. `undefined` if that has no type. */
  private check(receiver: string): Scope | undefined {
    const scope = scopeAt(this.compiler, this.source, { brackets: this.cursor.brackets, receiver });
    return scope?.receiverType.kind === Kind.Error || isUnreadable(scope?.receiver) ? undefined : scope;
  }

  private get isMember(): boolean {
    return this.cursor.expects === "member" || this.cursor.expects === "field";
  }

  /** The text of the operand that the token continues or begins. */
  private operandUpTo(end: number): string {
    const { expects, operandStart } = this.cursor;
    const isContinued = this.isMember || expects === "root name";
    return this.source.slice(isContinued ? operandStart : this.tokens[this.index].start, end);
  }

  private call(): Found | undefined {
    const { brackets, receiver } = this.cursor;
    const site = { name: this.text, target: this.isMember ? receiver : undefined };
    const all = callablesAt(this.compiler, this.source, brackets, site);
    if (all.length === 0) return undefined;
    const { items, end } = this.itemsFrom(this.index + 2);
    const fitting = end === undefined ? [] : all.filter((each) => takesArguments(each, items.length));
    const shown = fitting.length > 0 ? fitting : all;
    const checked = end === undefined ? undefined : this.check(this.operandUpTo(end));
    return {
      type: checked?.receiverType ?? commonResult(shown),
      description: shown.find(({ description }) => description !== undefined)?.description,
      signatures: shown.map(signatureOf),
    };
  }

  /** The `name` of `User{name: ...}`. */
  private messageField(): Found | undefined {
    const { declarations } = this.compiler;
    const { expects, brackets } = this.cursor;
    const { kind, name, target } = brackets.at(-1) ?? {};
    if (expects !== "item" || kind !== "{" || name === undefined) return undefined;
    const builder = declarations.builder(target ? `${target}.${name}` : name)?.builder;
    const field = this.text.replaceAll("`", "");
    const type = builder?.fieldType(field);
    return builder && type && { type, description: fieldDescription(declarations, builder.result, field) };
  }

  /** The first `x` of `list.all(x, x > 0)`. */
  private macroVariable(): Found | undefined {
    const { expects, brackets } = this.cursor;
    const isWholeItem = expects === "item" && this.tokens.at(this.index + 1)?.kind === ",";
    if (!isWholeItem || this.tokens[this.index].kind !== "name" || brackets.length === 0) return undefined;
    const innermost = { ...brackets[brackets.length - 1], laterItems: this.itemsFrom(this.index + 2).items };
    const place = { brackets: [...brackets.slice(0, -1), innermost], receiver: "" };
    const type = declaredTypeAt(this.compiler, this.source, place);
    return type && type.kind !== Kind.Error ? { type } : undefined;
  }

  private value(): Found | undefined {
    const scope = this.check(this.operandUpTo(this.tokens[this.index].end));
    return scope && { type: scope.receiverType, description: this.describe(scope) };
  }

  private describe({ receiver, locals }: Scope): string | undefined {
    const { declarations } = this.compiler;
    const path = receiver && qualifiedName(receiver);
    const isGlobal = path && !locals.some(({ name }) => name === path[0]);
    const declared = isGlobal ? declaredName(declarations, path.join(".")) : undefined;
    if (declared !== undefined) return declarations.descriptions.get(declared);
    const owner = receiver?.kind === "select" ? this.check(this.cursor.receiver)?.receiverType : undefined;
    if (!owner || receiver?.kind !== "select") return undefined;
    return fieldDescription(declarations, owner.kind === Kind.Optional ? owner.params[0] : owner, receiver.field);
  }
}

export function hoverAt(compiler: Compiler, source: string, offset: number): Hover | undefined {
  const tokens = scan(source).filter(({ kind }) => kind !== "comment");
  // An offset just after a name still means that name, unless another begins there.
  const index = tokens.findLastIndex(({ kind, start, end }) => start <= offset && offset <= end && HAS_TYPE.test(kind));
  if (index < 0 || classify(source, compiler.declarations, tokens)[index].kind === "namespace") return undefined;
  const found = new Inspector(compiler, source, tokens, index).inspect();
  if (!found) return undefined;
  const { start, end } = tokens[index];
  const { type, description, signatures } = found;
  return {
    start,
    end,
    type: formatType(type),
    ...(description !== undefined && { description }),
    ...(signatures && { signatures }),
  };
}
