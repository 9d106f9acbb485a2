// Operators and functions of which an operand depends on the row.
import { Builtin } from "../../../assembly/shared/builtins.js";
import { Kind } from "../../../assembly/shared/layout.js";
import type { Overload } from "../../../bindings/code/declarations.js";
import type { CallNode } from "../../../bindings/code/nodes.js";
import { displayName } from "../../../bindings/internal.js";
import type { Key } from "../paths.js";
import { calculate, concatenate, negate, toDouble, withWholesRead } from "./arithmetic.js";
import type { RowReader } from "./columns.js";
import { type Context, type Relation, equality, order } from "./comparisons.js";
import type { Operand, Operator, TextTest } from "./dialect.js";
import { refuse } from "./errors.js";
import { contains } from "./lists.js";
import {
  type Test,
  asScalar,
  asTest,
  bool,
  choose,
  combine,
  condition,
  negation,
  succeeds,
  unlessFailed,
} from "./logic.js";
import { distribute } from "./sharing.js";
import { timeArithmetic } from "./times.js";
import {
  ERROR,
  type Known,
  type Row,
  type Scalar,
  type Value,
  isComputed,
  isError,
  isKnown,
  isNumber,
  isTime,
  known,
  maybe,
  scalar,
} from "./values.js";

export interface CallContext extends Context {
  readonly row: RowReader;
}

/** Runs the call in the VM. */
type Step = (operands: Known[]) => Known;
/** No operand is a choice or an error, and at least one is not known. */
type Translation = (context: CallContext, operands: Value[]) => Value;

function text({ dialect }: Context, operand: Value): Scalar {
  return (
    asScalar(dialect, operand) ?? refuse("this string has a NUL or a lone surrogate, which the database cannot take")
  );
}

const arithmetic =
  (operator: Operator | "%"): Translation =>
  (context, operands) => {
    const { dialect } = context;
    const [left, right] = operands as Operand[];
    if (isTime(left) && isTime(right)) return timeArithmetic(dialect, operator, left, right);
    if (operands.every(isNumber))
      return withWholesRead(dialect, operands, ([a, b]) => calculate(dialect, operator, a as Operand, b as Operand));
    if (operator !== "+" || left.kind !== right.kind) return ERROR;
    if (left.kind === "list") refuse("joining lists has no translation to SQL");
    return left.kind === "string" ? concatenate(text(context, left), text(context, right)) : ERROR;
  };

const ordering =
  (relation: Relation): Translation =>
  ({ dialect }, [a, b]) =>
    order(dialect, relation, a, b);

const textTest =
  (test: TextTest): Translation =>
  (context, [whole, part]) => {
    if (whole.kind !== "string" || part.kind !== "string") return ERROR;
    if (!asScalar(context.dialect, part)) return unlessFailed([whole], bool(false));
    const { dialect } = context;
    const within = (piece: Value): Test => {
      const sql = dialect.testText(test, text(context, piece).sql, text(context, part).sql);
      return condition(() => sql);
    };
    if (whole.is !== "known") return within(whole);
    // Text from the database has no unstorable character, so it can only lie between two of them.
    const pieces = (whole.value as string).split(dialect.unstorable);
    const candidates = test === "contains" ? [...new Set(pieces)] : [pieces.at(test === "startsWith" ? 0 : -1)];
    return combine(
      true,
      candidates.map((piece) => within(known("string", piece))),
    );
  };

const size: Translation = ({ dialect }, [value]) => {
  if (value.is === "literal") return choose(dialect, succeeds(value), known("int", BigInt(value.items.length)), ERROR);
  if (value.is === "column") return scalar("int", dialect.listSize(value.sql));
  if (value.is === "row") refuse("the keys of the row cannot be counted in SQL");
  return value.kind === "string" ? scalar("int", dialect.textSize((value as Scalar).sql)) : ERROR;
};

const unconverted = (kind: string): never => refuse(`converting this to ${kind} has no exact translation to SQL`);

/** Most conversions are translated only where they change nothing. */
const identity =
  (kind: Value["kind"]): Translation =>
  (_, [value]) =>
    value.kind === kind ? value : unconverted(kind);

function keyOf(key: Value): Key {
  const isKey = key.is === "known" && (key.kind === "string" || key.kind === "int");
  return isKey ? (key.value as Key) : refuse("the key must be a known string, so that it names one column");
}

/** `row.?key`, which is a column's value where it is present. */
function optionalMember(context: CallContext, owner: Row, key: Key, isNullAbsent: boolean): Value {
  const member = context.row.member(owner, key);
  if (member.is === "row") return maybe(member);
  const content = isNullAbsent && member.is === "choice" && member.isNullable ? member.ifFalse : member;
  const isPresent = context.row.has(owner, key, isNullAbsent);
  const some = distribute(context.dialect, [content], true, ([value]) =>
    choose(context.dialect, succeeds(value), maybe(value), ERROR),
  );
  return choose(context.dialect, isPresent, some, maybe());
}

function containerOf(owner: Value): Row {
  return owner.is === "row"
    ? owner
    : refuse("only the row can be indexed or selected from in SQL, and only by a known key");
}

/** `owner.key` or `owner[key]`. Selecting from an optional gives an optional. */
export function select(context: CallContext, owner: Value, key: Key, nulls?: "value" | "absent"): Value {
  if (owner.is === "optional") return owner.content ? select(context, owner.content, key, nulls ?? "value") : owner;
  if (nulls) return optionalMember(context, containerOf(owner), key, nulls === "absent");
  return context.row.member(containerOf(owner), key);
}

export function has(context: CallContext, owner: Value, key: Key, isNullAbsent: boolean): Value {
  if (owner.is === "optional") return owner.content ? has(context, owner.content, key, isNullAbsent) : bool(false);
  return context.row.has(containerOf(owner), key, isNullAbsent);
}

const TRANSLATIONS: Partial<Record<Builtin, Translation>> = {
  [Builtin.Not]: (_, [value]) => negation(asTest(value)),
  [Builtin.Negate]: ({ dialect }, operands) => withWholesRead(dialect, operands, ([value]) => negate(dialect, value)),
  [Builtin.Add]: arithmetic("+"),
  [Builtin.Subtract]: arithmetic("-"),
  [Builtin.Multiply]: arithmetic("*"),
  [Builtin.Divide]: arithmetic("/"),
  [Builtin.Modulo]: arithmetic("%"),
  [Builtin.Equal]: (context, [a, b]) => equality(context, a, b),
  [Builtin.NotEqual]: (context, [a, b]) => negation(equality(context, a, b)),
  [Builtin.Less]: ordering("<"),
  [Builtin.LessEqual]: ordering("<="),
  [Builtin.Greater]: ordering(">"),
  [Builtin.GreaterEqual]: ordering(">="),
  [Builtin.In]: (context, [needle, container]) =>
    container.is === "row" ? context.row.has(container, keyOf(needle), false) : contains(context, needle, container),
  [Builtin.Index]: (context, [owner, key]) => select(context, owner, keyOf(key)),
  [Builtin.OptionalIndex]: (context, [owner, key]) => select(context, owner, keyOf(key), "value"),
  [Builtin.NonNullIndex]: (context, [owner, key]) => select(context, owner, keyOf(key), "absent"),
  [Builtin.HasNonNull]: (context, [owner, key]) => has(context, owner, keyOf(key), true),
  [Builtin.Size]: size,
  [Builtin.Contains]: textTest("contains"),
  [Builtin.StartsWith]: textTest("startsWith"),
  [Builtin.EndsWith]: textTest("endsWith"),
  [Builtin.ToInt]: identity("int"),
  [Builtin.ToString]: identity("string"),
  [Builtin.ToBool]: identity("bool"),
  [Builtin.ToTimestamp]: identity("timestamp"),
  [Builtin.ToDuration]: identity("duration"),
  [Builtin.ToDouble]: ({ dialect }, operands) =>
    withWholesRead(dialect, operands, ([value]) =>
      isNumber(value) ? toDouble(dialect, value as Scalar) : unconverted("double"),
    ),
  [Builtin.ToDyn]: (_, [value]) => value,
  [Builtin.AdaptDouble]: ({ dialect }, operands) =>
    withWholesRead(dialect, operands, ([value]) =>
      value.kind === "double" ? { ...(value as Scalar), kind: "adaptive" } : value,
    ),
  [Builtin.AdaptNumber]: ({ dialect }, operands) =>
    withWholesRead(dialect, operands, ([value]) =>
      isNumber(value) ? toDouble(dialect, value as Scalar, "adaptive") : value,
    ),
  [Builtin.HasValue]: (_, [value, other]) => {
    if (other) refuse("hasValue with an argument has no translation to SQL; use orValue");
    return value.is === "optional" ? bool(value.content !== undefined) : ERROR;
  },
  [Builtin.Value]: (_, [value]) => (value.is === "optional" && value.content) || ERROR,
};

/** These take a choice whole, so that a column's tests can merge. */
const TAKES_CHOICES: ReadonlySet<Builtin> = new Set([Builtin.Equal, Builtin.NotEqual, Builtin.ToDyn]);
/** These fail on null, as they do on an absent value. */
const FAILS_ON_NULL: ReadonlySet<Builtin> = new Set([
  ...[Builtin.Not, Builtin.Negate, Builtin.Add, Builtin.Subtract, Builtin.Multiply, Builtin.Divide, Builtin.Modulo],
  ...[Builtin.Less, Builtin.LessEqual, Builtin.Greater, Builtin.GreaterEqual],
  ...[Builtin.Size, Builtin.Contains, Builtin.StartsWith, Builtin.EndsWith],
]);

const PARAMETER_KINDS: Partial<Record<Value["kind"], readonly Kind[]>> = {
  bool: [Kind.Bool],
  string: [Kind.String],
  timestamp: [Kind.Timestamp],
  duration: [Kind.Duration],
  list: [Kind.List],
};

/** Whether the host's overload might take these operands. It errs towards yes. */
function mayTake({ params, rest }: Overload, operands: readonly Value[]): boolean {
  return operands.every((operand, i) => {
    const kind = (params.at(i) ?? rest)?.kind;
    if (kind === undefined || kind === Kind.Dyn || kind === Kind.Parameter || kind === Kind.Wrapper) return true;
    const kinds = isNumber(operand) ? [Kind.Int, Kind.Uint, Kind.Double, Kind.Number] : PARAMETER_KINDS[operand.kind];
    return kinds?.includes(kind) ?? true;
  });
}

export function translateCall(context: CallContext, node: CallNode, operands: Value[], step: Step): Value {
  const { dialect } = context;
  const seesErrors = node.targets.some((target) => typeof target !== "number" && target.overload.host?.nonStrict);
  if (seesErrors && !operands.every(isComputed))
    refuse(`${displayName(node.name)} is a host function, and cannot take a value from the row`);
  if (operands.every(isKnown)) return step(operands);
  const builtins = node.targets.filter((target) => typeof target === "number");
  const [builtin] = builtins;
  const isSole = node.targets.length === 1;
  const translation = builtins.length === 1 ? TRANSLATIONS[builtin] : undefined;
  function apply(leaves: Value[]): Value {
    if (leaves.every(isKnown)) return step(leaves);
    const isHosts = node.targets.some((target) => typeof target !== "number" && mayTake(target.overload, leaves));
    if (translation && !isHosts) return translation(context, leaves);
    const what = isHosts ? "is a host function here, and" : "has no translation to SQL, so it";
    return refuse(`${displayName(node.name)} ${what} cannot take a value from the row`);
  }
  if (isSole && TAKES_CHOICES.has(builtin)) return apply(operands);
  if (isSole && builtin === Builtin.In && operands[1].is !== "choice")
    return operands.some(isError) ? ERROR : apply(operands);
  return distribute(dialect, operands, !(isSole && FAILS_ON_NULL.has(builtin)), apply);
}
