// CEL's operators: their symbols, their function names, and how tightly they bind.

export enum Precedence {
  Conditional,
  Or,
  And,
  Relation,
  Addition,
  Multiplication,
  Unary,
  Member,
}

export const CONDITIONAL = "_?_:_";
export const OR = "_||_";
export const AND = "_&&_";
export const NOT = "!_";
export const NEGATE = "-_";
export const IN = "@in";
export const INDEX = "_[_]";
export const OPTIONAL_INDEX = "_[?_]";

export interface BinaryOperator {
  readonly symbol: string;
  readonly name: string;
  readonly precedence: Precedence;
}

function level(precedence: Precedence, ...symbols: string[]): BinaryOperator[] {
  return symbols.map((symbol) => ({ symbol, name: symbol === "in" ? IN : `_${symbol}_`, precedence }));
}

export const BINARY_OPERATORS: readonly BinaryOperator[] = [
  ...level(Precedence.Or, "||"),
  ...level(Precedence.And, "&&"),
  ...level(Precedence.Relation, "==", "!=", "<", "<=", ">", ">=", "in"),
  ...level(Precedence.Addition, "+", "-"),
  ...level(Precedence.Multiplication, "*", "/", "%"),
];

/** Words that cannot name a variable or a function, though they can name a field or a method. */
export const RESERVED_WORDS: ReadonlySet<string> = new Set(
  "as break const continue else for function if import let loop package namespace return var void while".split(" "),
);

/** Words that can name nothing, unless a field is in back quotes. */
export const KEYWORDS: ReadonlySet<string> = new Set(["true", "false", "null", "in"]);
