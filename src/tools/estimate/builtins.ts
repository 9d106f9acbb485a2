// The most that each built-in charges in the VM, and bounds on its result. `assembly/library` is the other half.
import { Block, Builtin } from "../../../assembly/shared/builtins.js";
import { Cost } from "../../../assembly/shared/costs.js";
import { Tag } from "../../../assembly/shared/layout.js";
import { tagBits } from "../../../bindings/link/tags.js";
import {
  BOOL,
  type Bound,
  CONTAINERS,
  DEEPEST,
  NO_VALUE,
  NUMBERS,
  UNBOUNDED,
  anyOf,
  countOf,
  int,
  isOnly,
  list,
  may,
  memberOf,
  scalar,
  text,
  times,
  wrapped,
} from "./bounds.js";
import { LONGEST_SCALAR, asText, bytesCost, comparisonCost, equalityCost, lookupCost, sortingCost } from "./deep.js";
import { BYTES_PER_CHARACTER, TYPE_NAME_BYTES } from "./inputs.js";

export interface Step {
  readonly cost: number;
  readonly value: Bound;
}

const STRING = 1 << Tag.String;
const TIMES = tagBits(Tag.Timestamp, Tag.Duration);
const HASHED = tagBits(Tag.Null, Tag.Bool, Tag.String) | NUMBERS;
/** The greatest double with a hundred decimals. */
const LONGEST_CLAUSE = 420;

const safely = (cost: number, value: Bound): Step => ({ cost, value });
/** For what may end in an error. */
const step = (cost: number, value: Bound): Step => ({ cost: cost + Cost.Error, value });

const areOnly = (tags: number, ...bounds: Bound[]): boolean => bounds.every((bound) => isOnly(bound, tags));

/** One pass, and the near misses of a long needle. */
function searchCost(haystack: Bound, needle: Bound): number {
  const size = Math.min(needle.bytes, haystack.bytes);
  return bytesCost(haystack.bytes) + (size > 16 ? times(haystack.bytes, Math.floor(size / 16)) : 0);
}

function add(a: Bound, b: Bound): Step {
  const texts = a.tags & b.tags & tagBits(Tag.String, Tag.Bytes);
  const areLists = may(a, Tag.List) && may(b, Tag.List);
  const bytes = texts ? a.bytes + b.bytes : 0;
  const count = areLists ? countOf(a) + countOf(b) : 0;
  const areNumbers = a.tags & NUMBERS && b.tags & NUMBERS;
  const value = anyOf([
    text(bytes, texts | (a.tags & TIMES && b.tags & TIMES ? TIMES : 0)),
    areNumbers ? scalar(NUMBERS, a.magnitude + b.magnitude) : NO_VALUE,
    areLists ? list(count, anyOf([memberOf(a), memberOf(b)])) : NO_VALUE,
  ]);
  const isSafe = areOnly(STRING, a, b) || areOnly(1 << Tag.List, a, b);
  return (isSafe ? safely : step)(Math.max(bytesCost(bytes), count), value);
}

function index(owner: Bound, key: Bound, isOptional: boolean, name: string | undefined): Step {
  const member = memberOf(owner, name);
  return step(lookupCost(key.bytes), isOptional || may(owner, Tag.Optional) ? wrapped(member) : member);
}

function operator(id: Builtin, a: Bound, b: Bound, key: string | undefined): Step {
  switch (id) {
    case Builtin.Not:
      return (isOnly(a, BOOL.tags) ? safely : step)(0, BOOL);
    case Builtin.Add:
      return add(a, b);
    case Builtin.Negate:
    case Builtin.Modulo:
      return step(0, scalar(NUMBERS, a.magnitude));
    case Builtin.Subtract:
      return step(0, scalar(NUMBERS | (a.tags & TIMES && TIMES), a.magnitude + b.magnitude));
    case Builtin.Multiply:
      return step(0, scalar(NUMBERS, times(a.magnitude, b.magnitude)));
    case Builtin.Divide:
      return step(0, scalar(NUMBERS, isOnly(b, 1 << Tag.Int) ? a.magnitude : Infinity));
    case Builtin.Equal:
    case Builtin.NotEqual:
      return safely(equalityCost(a, b), BOOL);
    case Builtin.In: {
      const scan = may(b, Tag.List) ? times(countOf(b), 1 + equalityCost(a, memberOf(b))) : 0;
      const cost = Math.max(scan, may(b, Tag.Map) ? lookupCost(a.bytes) : 0);
      return (isOnly(b, CONTAINERS) ? safely : step)(cost, BOOL);
    }
    case Builtin.Index:
      return index(a, b, false, key);
    case Builtin.Size: {
      const cost = Math.max(may(a, Tag.String) ? bytesCost(a.bytes) : 0, may(a, Tag.Map) ? Cost.Lookup : 0);
      return (isOnly(a, STRING | CONTAINERS) ? safely : step)(cost, int(Math.max(a.bytes, countOf(a))));
    }
    case Builtin.Contains:
      return (areOnly(STRING, a, b) ? safely : step)(searchCost(a, b), BOOL);
    case Builtin.StartsWith:
    case Builtin.EndsWith:
      return (areOnly(STRING, a, b) ? safely : step)(comparisonCost(a, b), BOOL);
    default:
      return (areOnly(NUMBERS, a, b) || areOnly(STRING, a, b) ? safely : step)(comparisonCost(a, b), BOOL);
  }
}

function conversion(id: Builtin, a: Bound): Step {
  const parsing = may(a, Tag.String) ? bytesCost(a.bytes) : 0;
  switch (id) {
    case Builtin.ToDyn:
      return safely(0, a);
    case Builtin.TypeOf:
      return safely(Cost.Lookup + bytesCost(LONGEST_SCALAR), text(TYPE_NAME_BYTES, 1 << Tag.Type));
    case Builtin.ToString: {
      const written = isOnly(a, tagBits(Tag.String, Tag.Bytes)) ? 0 : LONGEST_SCALAR;
      const formatting = isOnly(a, tagBits(Tag.String, Tag.Bytes, Tag.Bool, Tag.Int, Tag.Uint)) ? 0 : Cost.Formatting;
      const instance = a.tags & TIMES ? Cost.Instance : 0;
      const cost = Math.max(may(a, Tag.Bytes) ? bytesCost(a.bytes) : 0, formatting + instance + bytesCost(written));
      return step(cost, text(Math.max(a.bytes, written)));
    }
    case Builtin.ToBytes:
      return step(parsing, text(a.bytes, 1 << Tag.Bytes));
    case Builtin.ToBool:
      return step(parsing, BOOL);
    case Builtin.ToTimestamp:
    case Builtin.ToDuration:
      return step(parsing, scalar(TIMES));
    default: {
      const formatting = id === Builtin.ToDouble && may(a, Tag.String) ? Cost.Formatting : 0;
      return step(parsing + formatting, scalar(NUMBERS, isOnly(a, NUMBERS) ? a.magnitude : Infinity));
    }
  }
}

function format(template: Bound, values: Bound, literal: string | undefined): Step {
  const clauses = Math.min(countOf(values), literal?.match(/%/g)?.length ?? Math.floor(template.bytes / 2));
  const argument = memberOf(values);
  const { bytes, cost } = asText(argument);
  const mayRound = argument.tags & NUMBERS && (literal === undefined || /%[^sd]/.test(literal));
  const each = Math.max(bytes, 2 * argument.bytes, mayRound ? LONGEST_CLAUSE : 0);
  const size = template.bytes + times(clauses, each);
  const work = times(clauses, Cost.Lookup + Math.max(cost, mayRound ? Cost.Rounding + 100 : 0));
  return step(bytesCost(template.bytes) + work + bytesCost(size), text(size));
}

function strings(id: Builtin, [a, b, c]: readonly Bound[], literal: string | undefined): Step {
  const pass = bytesCost(a.bytes);
  switch (id) {
    case Builtin.Join: {
      const size = times(countOf(a), memberOf(a).bytes + b.bytes);
      return step(countOf(a) + bytesCost(size), text(size));
    }
    case Builtin.IndexOf:
    case Builtin.LastIndexOf:
      return step(searchCost(a, b), int(a.bytes + 1));
    case Builtin.Replace: {
      const size = a.bytes + times(a.bytes + 1, c.bytes);
      return step(2 * searchCost(a, b) + a.bytes + 1 + bytesCost(size), text(size));
    }
    case Builtin.Split:
      return step(2 * searchCost(a, b) + 2 * a.bytes + 1, list(a.bytes + 1, text(a.bytes)));
    case Builtin.Quote:
      return step(2 * pass + bytesCost(2 * a.bytes + 2), text(2 * a.bytes + 2));
    case Builtin.Format:
      return format(a, b, literal);
    case Builtin.CharAt:
      return step(pass, text(BYTES_PER_CHARACTER));
    case Builtin.Substring:
      return step(pass, text(c === NO_VALUE ? a.bytes : Math.min(a.bytes, BYTES_PER_CHARACTER * c.magnitude)));
    case Builtin.Trim:
      return step(pass, text(a.bytes));
    default:
      return step(2 * pass, text(a.bytes));
  }
}

function flatten(nested: Bound, levels: number): Step {
  let [count, cost, members] = [countOf(nested), countOf(nested), memberOf(nested)];
  for (let level = 0; level < levels && count > 0 && may(members, Tag.List); level++) {
    if (level === DEEPEST) return step(Infinity, list(Infinity, UNBOUNDED));
    count = times(count, Math.max(1, countOf(members)));
    cost += count;
    members = isOnly(members, 1 << Tag.List) && levels === 1 ? memberOf(members) : anyOf([members, memberOf(members)]);
  }
  return step(cost + count, list(count, members));
}

/** Of looking for one of `values` in a set of `count` of the `members`. What has no hash is compared with each. */
function probeCost(values: Bound, count: number, members: Bound): number {
  const isHashed = isOnly(values, HASHED) && values.magnitude < 2 ** 53;
  return Math.max(bytesCost(values.bytes), isHashed ? 0 : times(count, 1 + equalityCost(values, members)));
}

function setCost(set: Bound, wanted: Bound): number {
  const [count, members] = [countOf(set), memberOf(set)];
  const building = times(count, Cost.MapEntry + probeCost(members, count, members));
  return building + times(countOf(wanted), 1 + probeCost(memberOf(wanted), count, members));
}

function lists(id: Builtin, [a, b, c]: readonly Bound[]): Step {
  const count = id === Builtin.Slice ? Math.min(countOf(a), c.magnitude) : countOf(a);
  const alike = list(count, memberOf(a));
  switch (id) {
    case Builtin.Range:
      return step(a.magnitude, list(a.magnitude, int(a.magnitude)));
    case Builtin.Flatten:
      return flatten(a, b === NO_VALUE ? 1 : b.magnitude);
    case Builtin.Sort:
    case Builtin.SortByKeys: {
      const keys = memberOf(id === Builtin.Sort ? a : b);
      return step(times(count, 2 + comparisonCost(keys, keys)) + sortingCost(count, keys), alike);
    }
    case Builtin.Slice:
      return step(times(count, Cost.Lookup), alike);
    case Builtin.Distinct:
      return step(setCost(a, NO_VALUE), alike);
    case Builtin.HasAll:
    case Builtin.HasAny:
      return step(setCost(a, b), BOOL);
    case Builtin.HasOnly:
      return step(setCost(b, a), BOOL);
    case Builtin.HasExactly:
      return step(setCost(a, b) + setCost(b, a), BOOL);
    default:
      return step(count, alike);
  }
}

function optionals(id: Builtin, a: Bound, b: Bound, key: string | undefined): Step {
  switch (id) {
    case Builtin.OptionalOfNonZero:
      return safely(may(a, Tag.Object) ? Cost.HostEquality : Cost.Lookup, wrapped(a));
    case Builtin.HasValue:
      return step(equalityCost(a, b), BOOL);
    case Builtin.Value:
      return step(0, a);
    case Builtin.OptionalIndex:
      return index(a, b, true, key);
    case Builtin.First:
    case Builtin.Last:
      return step(Cost.Lookup, wrapped(memberOf(a)));
    case Builtin.Unwrap:
      return step(countOf(a), list(countOf(a), memberOf(a)));
    default:
      return safely(0, wrapped(a));
  }
}

function math(id: Builtin, a: Bound, b: Bound): Step {
  if (id <= Builtin.Least) {
    const magnitude = Math.max(a.magnitude, b.magnitude, memberOf(a).magnitude);
    return step(may(a, Tag.List) ? countOf(a) : 0, scalar(NUMBERS, magnitude));
  }
  if (id >= Builtin.IsInf && id <= Builtin.IsFinite) return step(0, BOOL);
  return step(0, scalar(NUMBERS, id <= Builtin.Sqrt ? a.magnitude + 1 : Infinity));
}

function time(zone: Bound): Step {
  const lookUp = zone === NO_VALUE ? 0 : Cost.TimeZone + Cost.NewTimeZone + bytesCost(zone.bytes);
  return step(lookUp, int(Infinity));
}

/** `literals` has the arguments that are string literals. */
export function builtinStep(id: Builtin, given: readonly Bound[], literals: readonly (string | undefined)[]): Step {
  const args = [0, 1, 2].map((i) => given.at(i) ?? NO_VALUE);
  const [a, b] = args;
  switch ((id >> 5) as Block) {
    case Block.Operators:
      return operator(id, a, b, literals[1]);
    case Block.Conversions:
      return conversion(id, a);
    case Block.Time:
      return time(b);
    case Block.Strings:
      return strings(id, args, literals[0]);
    case Block.Math:
      return math(id, a, b);
    case Block.Lists:
      return lists(id, args);
    default:
      return optionals(id, a, b, literals[1]);
  }
}
