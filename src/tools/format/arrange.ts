// The style: where an expression may break. It goes by tokens, so that parentheses and spellings stay the author's.
import type { TokenKind } from "../../syntax/lexer.js";
import { BINARY_OPERATORS, Precedence } from "../../syntax/operators.js";
import { type Comments, INDENT, type Layout, gap, group, indented, joined, text } from "./layout.js";
import { type Token, merged } from "./tokens.js";

const CLOSERS: Readonly<Record<string, TokenKind>> = { "(": ")", "[": "]", "{": "}" };

/** Macros whose first arguments name variables, which stay on the line of the call. */
const DECLARING =
  /^(?:all|exists|exists_one|existsOne|map|filter|transform(?:List|Map|MapEntry)|sortBy|opt(?:Flat)?Map|bind)$/;

/** What is no wider than this gains nothing from a line of its own. */
const SHORT = 16;
/** A name no wider than this, such as `math`, is not left alone on a line. */
const NAMESPACE = 4;

const isShort = (layout: Layout): boolean => !layout.canBreak && layout.width <= SHORT;

interface Item {
  readonly comments: Comments | undefined;
  readonly layout: Layout;
  readonly isName: boolean;
  readonly isCollection: boolean;
}

/** A field, with the calls and indexes that follow it. */
interface Link {
  readonly comments: Comments | undefined;
  readonly parts: Layout[];
  isCall: boolean;
}

export class Arranger {
  private readonly tokens: readonly Token[];
  private at = 0;
  /** The list or map literals, which open on the line of what comes before them. */
  private readonly collections = new Set<Layout>();

  constructor(tokens: readonly Token[]) {
    this.tokens = tokens;
  }

  private get kind(): TokenKind {
    return this.tokens[this.at].kind;
  }

  /** Claims the comments before the next token. */
  comments(): Comments | undefined {
    const token = this.tokens[this.at];
    const { comments } = token;
    token.comments = undefined;
    return comments;
  }

  private token(): Layout {
    const comments = this.comments();
    const token = text(this.tokens[this.at++].text);
    return comments ? joined([gap("together", "", comments, INDENT), token]) : token;
  }

  /** Passes a token that keeps to its neighbour, and gives the comments on both sides of it. */
  private skip(): Comments | undefined {
    const before = this.comments();
    this.at++;
    return merged(before, this.comments());
  }

  expression(): Layout {
    let condition = this.binary(Precedence.Or, false);
    const branches: { condition: Layout; then: Layout[]; otherwise: Layout }[] = [];
    while (this.kind === "?") {
      const then = [
        gap("together", " ", this.skip(), INDENT),
        text("? "),
        indented([this.binary(Precedence.Or, false)]),
      ];
      branches.push({ condition, then, otherwise: gap("together", " ", this.skip(), INDENT) });
      condition = this.binary(Precedence.Or, false);
    }
    const cases = branches.flatMap(({ condition, then, otherwise }, i) => {
      const parts = [condition, ...then];
      const line = branches.length === 1 ? parts : i === 0 ? [group(parts)] : [indented([group(parts)])];
      return [...line, otherwise, text(": ")];
    });
    return branches.length === 0 ? condition : group([...cases, indented([condition])]);
  }

  private precedence(): Precedence | undefined {
    return BINARY_OPERATORS.find(({ symbol }) => symbol === this.kind)?.precedence;
  }

  private binary(lowest: Precedence, isOperand: boolean): Layout {
    let left = this.unary();
    for (let level = this.precedence(); level !== undefined && level >= lowest; level = this.precedence()) {
      const rest: Layout[] = [];
      while (this.precedence() === level) {
        rest.push(text(` ${this.kind}`));
        const comments = this.skip();
        const right = this.binary(level + 1, true);
        const breaking =
          this.collections.has(right) || (level === Precedence.Relation && isShort(right)) ? "overflow" : "fill";
        rest.push(
          level <= Precedence.And ? gap("together", " ", comments) : gap(breaking, " ", comments, INDENT),
          right,
        );
      }
      const isInsideOr = level === Precedence.And && (isOperand || this.kind === "||");
      left = group(isInsideOr ? [left, indented(rest)] : [left, ...rest]);
    }
    return left;
  }

  private unary(): Layout {
    const parts: Layout[] = [];
    while (this.kind === "!" || this.kind === "-") parts.push(this.token());
    parts.push(this.member());
    return group(parts);
  }

  private member(): Layout {
    const first: Link = { comments: undefined, parts: this.kind === "." ? [this.token()] : [], isCall: false };
    first.parts.push(this.primary());
    const links = [first];
    for (let link = first; this.kind === "." || this.kind in CLOSERS;) {
      if (this.kind === ".") {
        links.push((link = { comments: this.skip(), parts: [text(".")], isCall: false }));
        if (this.tokens[this.at].kind === "?") link.parts.push(this.token());
        link.parts.push(this.token());
      } else {
        link.isCall ||= this.kind === "(";
        link.parts.push(this.brackets(link !== first && this.kind === "(" ? this.tokens[this.at - 1].text : ""));
      }
    }
    return this.chain(links);
  }

  private primary(): Layout {
    const { kind } = this;
    const layout = kind in CLOSERS ? this.brackets("") : this.token();
    if (kind === "[" || kind === "{") this.collections.add(layout);
    return layout;
  }

  /** Several calls of some size go one to a line. */
  private chain([first, ...links]: readonly Link[]): Layout {
    const start = group(first.parts);
    const pieces = links.map(({ parts }) => group(parts));
    const isPipeline = pieces.filter((piece, i) => links[i].isCall && !isShort(piece)).length > 1;
    const rest = links.flatMap(({ comments, isCall }, i) => {
      const isFirst = i === 0 && start.width <= NAMESPACE;
      if (isFirst && !comments) return [pieces[i]];
      return [gap(isPipeline && isCall ? "together" : "overflow", "", comments, INDENT), pieces[i]];
    });
    return group([start, ...rest]);
  }

  private item(comments: Comments | undefined): Item {
    const { at, kind } = this;
    const parts = kind === "?" ? [this.token()] : [];
    parts.push(this.expression());
    if (this.kind === ":") {
      const between = this.skip();
      const value = this.expression();
      parts.push(text(":"), gap(this.collections.has(value) ? "overflow" : "fill", " ", between, INDENT), value);
    }
    const layout = group(parts);
    return {
      comments,
      layout,
      isName: kind === "name" && this.at === at + 1,
      isCollection: this.collections.has(layout),
    };
  }

  /** `method` is the name of the method whose arguments these are, if they are. */
  private brackets(method: string): Layout {
    const close = CLOSERS[this.kind];
    const isList = this.kind === "[";
    const parts = [this.token()];
    const items: Item[] = [];
    if (this.kind !== close) items.push(this.item(this.comments()));
    while (this.kind === ",") items.push(this.item(this.skip()));
    const lastComments = this.comments();
    const closer = this.token();

    const declared = DECLARING.test(method) ? this.countVariables(items, method) : 0;
    for (const { layout } of items.splice(0, declared))
      parts.push(text(parts.length > 1 ? " " : ""), layout, text(","));
    const [only] = items;
    const hugs = items.length === 1 && !only.comments && (only.isCollection || isShort(only.layout));
    if (!lastComments && items.length === 0) return group([...parts, closer]);
    if (!lastComments && hugs && !(isList && only.isCollection))
      return group([...parts, text(declared > 0 ? " " : ""), only.layout, closer]);

    const fills = isList && items.every(({ layout }) => isShort(layout));
    const inner = items.flatMap(({ comments, layout }, i) => {
      const flows = i > 0 ? fills : method === "bind" && declared > 0;
      const before = gap(flows ? "fill" : "together", i > 0 || declared > 0 ? " " : "", comments);
      return i > 0 ? [text(","), before, layout] : [before, layout];
    });
    return group([...parts, indented([...inner, gap("together", "", lastComments, -INDENT)]), closer]);
  }

  private countVariables(items: readonly Item[], method: string): number {
    const most = Math.min(items.length - 1, /^(?:all|exists|transform)/.test(method) ? 2 : 1);
    let count = 0;
    while (count < most && items[count].isName && !items[count].comments) count++;
    return count;
  }
}
