// Source text to tokens, one at a time. A common slip is reported, and read as what was meant.
import { type Span, printable } from "../../bindings/base/source.js";
import type { Issues } from "./issues.js";
import { KEYWORDS } from "./operators.js";
import { unquote } from "./quoted.js";
import { slipAt } from "./slips.js";

/** Any other kind of token is named by its own text: `"&&"`, `"("`, `"true"`. */
export type TokenKind = "name" | "quoted name" | "int" | "uint" | "double" | "string" | "bytes" | "end" | (string & {});

const NUMBER = /0x[\da-fA-F]+[uU]?|\d*\.\d+(?:[eE][+-]?\d+)?|\d+(?:[eE][+-]?\d+|[uU])?/y;
const QUOTED_NAME = /`[\w./ -]+`/y;
const UNFINISHED_NAME = /(?<=[.{,?]\s?)`[\w./ -]*$/y;
const BLOCK_NAME = /@(?:block|index\d+)\b/y;
const CURLY_STRING = /[“”„][^“”"\r\n]*[“”"]?|[‘’][^‘’'\r\n]*[‘’']?/y;
const STRING_PREFIX = /^(?:[bB]?[rR]|[bB])$/;

const isDigit = (code: number): boolean => code >= 48 && code <= 57;
const isLetter = (code: number): boolean => ((code | 32) >= 97 && (code | 32) <= 122) || code === 95;
export const isWordCharacter = (code: number): boolean => isLetter(code) || isDigit(code);
const isSpace = (code: number): boolean => code === 32 || code === 10 || code === 9 || code === 13 || code === 12;
const isQuote = (code: number): boolean => code === 34 || code === 39;

export class Lexer {
  kind: TokenKind = "end";
  start = 0;
  end: number;
  /** Of a name or a number, its text; of a string or bytes, its contents. */
  value: string | Uint8Array = "";
  /** Where the token before this one ended. */
  previousEnd = 0;
  /** The comments passed so far, without their line ends. */
  readonly comments: Span[] = [];
  private readonly source: string;
  private readonly issues: Issues;

  /** Call `advance` for the first token. */
  constructor(issues: Issues, start = 0) {
    this.source = issues.source;
    this.issues = issues;
    this.end = start;
  }

  advance(): void {
    this.previousEnd = this.end;
    let kind: TokenKind | undefined;
    while (kind === undefined) {
      this.skipSpace();
      kind = this.token();
    }
    this.kind = kind;
  }

  private skipSpace(): void {
    const { source } = this;
    let at = this.end;
    while (at < source.length) {
      const code = source.charCodeAt(at);
      if (isSpace(code)) at++;
      else if (code === 47 && source.startsWith("//", at)) {
        const start = at;
        const newline = source.indexOf("\n", at);
        at = newline < 0 ? source.length : newline;
        this.comments.push({ start, end: source[at - 1] === "\r" ? at - 1 : at });
      } else break;
    }
    this.start = this.end = at;
  }

  /** `undefined` for something that was reported and skipped. */
  private token(): TokenKind | undefined {
    const { source, start } = this;
    if (start >= source.length) return "end";
    const code = source.charCodeAt(start);
    if (isLetter(code)) return this.word();
    if (isQuote(code)) return this.string("");
    if (isDigit(code) || (code === 46 && isDigit(source.charCodeAt(start + 1)))) return this.number();
    const character = source[this.end++];
    return this.operator(character) ?? this.unusual(character);
  }

  private take(character: string): boolean {
    const isNext = this.source[this.end] === character;
    if (isNext) this.end++;
    return isNext;
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.start;
    if (!pattern.test(this.source)) return undefined;
    this.end = pattern.lastIndex;
    return this.source.slice(this.start, this.end);
  }

  private slip(meant: TokenKind, summary: string): TokenKind {
    const isCutOff = this.end === this.source.length && this.end - this.start < meant.length;
    this.issues.report(isCutOff && meant !== "string" ? "incomplete" : "syntax", summary, this);
    return meant;
  }

  private operator(character: string): TokenKind | undefined {
    switch (character) {
      case ".":
      case "(":
      case ")":
      case ",":
      case "[":
      case "]":
      case "{":
      case "}":
      case "?":
      case ":":
      case "+":
      case "-":
      case "*":
      case "/":
      case "%":
        return character;
      case "<":
        if (this.take(">")) return this.slip("!=", "CEL writes '<>' as '!='");
        return this.take("=") ? "<=" : "<";
      case ">":
        return this.take("=") ? ">=" : ">";
      case "!":
        if (!this.take("=")) return "!";
        return this.take("=") ? this.slip("!=", "CEL writes '!==' as '!='") : "!=";
      case "=":
        if (this.take(">")) this.issues.stop("syntax", "CEL has no '=>'; write list.map(x, x + 1)", this);
        if (this.take("~")) return this.slip("==", "CEL has no '=~'; write text.matches(pattern)");
        if (!this.take("=")) return this.slip("==", "CEL has no assignment; to compare, write '=='");
        return this.take("=") ? this.slip("==", "CEL writes '===' as '=='") : "==";
      case "&":
        return this.take("&") ? "&&" : this.slip("&&", "CEL has no '&'; for a logical and, write '&&'");
      case "|":
        return this.take("|") ? "||" : this.slip("||", "CEL has no '|'; for a logical or, write '||'");
      default:
        return undefined;
    }
  }

  private unusual(character: string): TokenKind | undefined {
    if (character === "`") {
      this.value = this.match(QUOTED_NAME)?.slice(1, -1) ?? "";
      if (this.value !== "") return "quoted name";
      if (this.match(UNFINISHED_NAME) !== undefined) this.issues.stop("incomplete", "this name has no closing `", this);
      this.issues.stop("syntax", "back quotes hold a field name: letters, digits, spaces and _ . - /", this);
    }
    this.value = this.match(BLOCK_NAME) ?? "";
    if (this.value !== "") return "name";
    if (this.match(CURLY_STRING) !== undefined)
      return this.slip("string", "curly quotes do not make a string; use \" or '");
    const point = this.source.codePointAt(this.start) ?? 0;
    if (point > 0xffff) this.end++;
    const shown = printable(this.source.slice(this.start, this.end));
    const name = point > 32 && point < 127 ? "" : ` (U+${point.toString(16).toUpperCase().padStart(4, "0")})`;
    this.issues.report("syntax", slipAt(this.source, this.start) ?? `unexpected character '${shown}'${name}`, this);
    return /\s/.test(character) ? undefined : "invalid";
  }

  private word(): TokenKind {
    const { source } = this;
    let at = this.start + 1;
    while (at < source.length && isWordCharacter(source.charCodeAt(at))) at++;
    const word = source.slice(this.start, (this.end = at));
    if (word.length <= 2 && isQuote(source.charCodeAt(at)) && STRING_PREFIX.test(word))
      return this.string(word.toLowerCase());
    this.value = word;
    return word.length <= 5 && KEYWORDS.has(word) ? word : "name";
  }

  private number(): TokenKind {
    const { source, start } = this;
    let at = start;
    while (at < source.length && isDigit(source.charCodeAt(at))) at++;
    // Most numbers are digits alone, and need no regular expression.
    if (at === source.length || (source[at] !== "." && !isLetter(source.charCodeAt(at)))) {
      this.value = source.slice(start, (this.end = at));
      return "int";
    }
    const text = this.match(NUMBER) as string;
    const isUint = /u$/i.test(text);
    this.value = isUint ? text.slice(0, -1) : text;
    return isUint ? "uint" : /[.e]/i.test(text) && !text.startsWith("0x") ? "double" : "int";
  }

  private string(prefix: string): TokenKind {
    const { source } = this;
    const isRaw = prefix.includes("r");
    const isBytes = prefix.includes("b");
    const mark = source[this.end];
    const quote = source[this.end + 1] === mark && source[this.end + 2] === mark ? mark.repeat(3) : mark;
    const first = this.end + quote.length;
    let at = first;
    let isPlain = true;
    for (; source[at] !== mark || !source.startsWith(quote, at); at++) {
      if (at >= source.length)
        this.issues.stop("incomplete", `this string has no closing ${quote}`, {
          start: this.start,
          end: source.length,
        });
      const code = source.charCodeAt(at);
      if (code === 92 || code >= 0xd800) isPlain = false;
      if (code === 92 && !isRaw) at++;
      else if (quote === mark && (code === 10 || code === 13)) {
        const summary = `this string has no closing ${quote} on its line; write \\n, or use triple quotes`;
        this.issues.stop("syntax", summary, { start: this.start, end: at });
      }
    }
    this.end = at + quote.length;
    this.value = source.slice(first, at);
    if (isPlain && !isBytes) return "string";
    this.value = unquote(this.value, first, isRaw, isBytes, (summary, span) =>
      this.issues.report("invalid_literal", summary, span),
    );
    return isBytes ? "bytes" : "string";
  }
}
