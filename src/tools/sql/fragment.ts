// Pieces of SQL. They are trees until the end, so that their size is known before any text is built.

/** A value as the drivers take it. */
export type SqlParameter = string | number | string[];

export interface Parameter {
  readonly value: SqlParameter;
  /** Written after the placeholder. In PostgreSQL, equal values with equal casts share a number. */
  readonly cast: string;
}

/** A boolean is the dialect's spelling of that constant. */
export type Part = string | boolean | Parameter | Sql;

/** How loosely a fragment binds, which tells where it needs parentheses. */
enum Binding {
  Term,
  Operator,
  Junction,
}

export interface Sql {
  readonly parts: readonly Part[];
  readonly binding: Binding;
  /** About how many characters the text has. */
  readonly size: number;
  /** How deeply fragments are nested in this one. */
  readonly depth: number;
  /** Set on a chain of AND or of OR. */
  readonly chain?: { readonly word: string; readonly operands: readonly Sql[] };
}

/** The size that a name or a parameter counts as, so that a long name does not change the shape of the SQL. */
const ATOM_SIZE = 8;
/** A fragment up to this size is written twice rather than named. The bound keeps the growth linear. */
const SMALL = 100;
/** SQLite nests a chain one level for each operand, so a long one is written as a tree of short ones. */
const MAX_CHAIN = 8;

export const isSql = (part: Part): part is Sql => typeof part === "object" && "parts" in part;
export const isSmall = ({ size }: Sql): boolean => size <= SMALL;

function fragment(parts: readonly Part[], binding: Binding): Sql {
  let [size, depth] = [0, 0];
  for (const part of parts) {
    size += typeof part === "string" ? part.length : isSql(part) ? part.size : ATOM_SIZE;
    if (isSql(part)) depth = Math.max(depth, part.depth + 1);
  }
  return { parts, binding, size, depth };
}

/** A name or a keyword. Its text never comes from the expression. */
export const atom = (text: string): Sql => ({ parts: [text], binding: Binding.Term, size: ATOM_SIZE, depth: 0 });
export const parameter = (value: SqlParameter, cast = ""): Sql => fragment([{ value, cast }], Binding.Term);
export const enclosed = (inner: Sql): Sql =>
  inner.binding === Binding.Term ? inner : fragment(["(", inner, ")"], Binding.Term);

const OPENS = /(?:\(|, |\b(?:CASE|WHEN|THEN|ELSE|SELECT|WHERE) )$/;
const CLOSES = /^(?:\)|,| (?:WHEN|THEN|ELSE|END|AS|FROM)\b)/;

function template(binding: Binding) {
  return (texts: TemplateStringsArray, ...holes: Sql[]): Sql => {
    const parts: Part[] = [];
    texts.forEach((text, i) => {
      parts.push(text.replace(/\n */g, " "));
      if (i === holes.length) return;
      const isDelimited = OPENS.test(text) && CLOSES.test(texts[i + 1].replace(/^\n */, " "));
      parts.push(isDelimited ? holes[i] : enclosed(holes[i]));
    });
    return fragment(parts, binding);
  };
}

/** For SQL that is closed at both ends: a call, a CASE, a cast or a subquery. */
export const term = /* @__PURE__ */ template(Binding.Term);
/** For SQL whose outermost part is an operator other than AND and OR. */
export const operation = /* @__PURE__ */ template(Binding.Operator);

export function commaSeparated(items: readonly Sql[]): Sql {
  return fragment(
    items.flatMap((item, i) => (i === 0 ? [item] : [", ", item])),
    Binding.Term,
  );
}

export const TRUE = /* @__PURE__ */ fragment([true], Binding.Term);
export const FALSE = /* @__PURE__ */ fragment([false], Binding.Term);
export const UNKNOWN = /* @__PURE__ */ atom("CAST(NULL AS boolean)");

export const truth = (value: boolean): Sql => (value ? TRUE : FALSE);

function chain(word: string, operands: readonly Sql[]): Sql {
  if (operands.length === 1) return operands[0];
  if (operands.length > MAX_CHAIN) {
    const groups: Sql[] = [];
    for (let i = 0; i < operands.length; i += MAX_CHAIN) groups.push(chain(word, operands.slice(i, i + MAX_CHAIN)));
    return chain(word, groups);
  }
  const parts = operands.flatMap((operand) => [
    word,
    operand.binding === Binding.Junction ? enclosed(operand) : operand,
  ]);
  return { ...fragment(parts.slice(1), Binding.Junction), chain: { word, operands } };
}

/** OR if `decider` is true, else AND. */
export function junction(decider: boolean, operands: readonly Sql[]): Sql {
  const word = decider ? " OR " : " AND ";
  const distinct = new Set(operands.flatMap((each) => (each.chain?.word === word ? each.chain.operands : [each])));
  if (distinct.has(truth(decider))) return truth(decider);
  distinct.delete(truth(!decider));
  return distinct.size === 0 ? truth(!decider) : chain(word, [...distinct]);
}

export const and = (...operands: Sql[]): Sql => junction(false, operands);
export const or = (...operands: Sql[]): Sql => junction(true, operands);

export function not(operand: Sql): Sql {
  if (operand === TRUE || operand === FALSE) return truth(operand === FALSE);
  return operand === UNKNOWN ? UNKNOWN : operation`NOT ${operand}`;
}

export function write(sql: Sql, spell: (part: boolean | Parameter) => string): string {
  let text = "";
  for (const part of sql.parts)
    text += typeof part === "string" ? part : isSql(part) ? write(part, spell) : spell(part);
  return text;
}
