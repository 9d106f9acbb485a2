// The most that each built-in charges in the VM, and bounds on its result. `assembly/library` is the other half.
import { Builtin } from "../../../assembly/shared/builtins.js";
import { Cost } from "../../../assembly/shared/costs.js";
import { Tag } from "../../../assembly/shared/layout.js";
import { BUILTINS, type CostBoundName } from "../../../bindings/code/builtins.js";
import { tagBits } from "../../../bindings/link/tags.js";
import {
  BOOL,
  type Bound,
  CONTAINERS,
  MAX_DEPTH,
  NO_VALUE,
  NUMBERS,
  type TextSize,
  UNBOUNDED,
  anyOf,
  countOf,
  int,
  isOnly,
  list,
  may,
  memberOf,
  ofBytes,
  ofCodePoints,
  scalar,
  sizeBy,
  text,
  times,
  wrapped,
} from "./bounds.js";
import { MAX_SCALAR_BYTES, asText, textCost, comparisonCost, equalityCost, lookupCost, sortingCost } from "./deep.js";
import { TYPE_NAME_SIZE } from "./inputs.js";

export interface Step {
  readonly cost: number;
  readonly value: Bound;
}

const STRING = 1 << Tag.String;
const TIMES = tagBits(Tag.Timestamp, Tag.Duration);
const HASHED = tagBits(Tag.Null, Tag.Bool, Tag.String) | NUMBERS;
/** The length of the greatest double when it is written with a hundred decimals. */
const MAX_CLAUSE_BYTES = 420;

const safely = (cost: number, value: Bound): Step => ({ cost, value });
/** The bound of an operation that may end in an error. `safely` is for one that cannot. */
const step = (cost: number, value: Bound): Step => ({ cost: cost + Cost.Error, value });

const areOnly = (tags: number, ...bounds: Bound[]): boolean => bounds.every((bound) => isOnly(bound, tags));

/** A conversion reads a string's bytes once. */
const parsingCost = (a: Bound): number => (may(a, Tag.String) ? textCost(a.bytes) : 0);

/** A search reads the haystack once, and pays again for each near miss of a long needle. */
function searchCost(haystack: Bound, needle: Bound): number {
  const nearMiss = needle.units > Cost.FreeNeedleUnits ? Math.floor(Math.min(needle.bytes, haystack.bytes) / 16) : 0;
  return textCost(haystack.units) + times(haystack.units, nearMiss);
}

function add(a: Bound, b: Bound): Step {
  const texts = a.tags & b.tags & tagBits(Tag.String, Tag.Bytes);
  const areLists = may(a, Tag.List) && may(b, Tag.List);
  const joined = text(texts ? sizeBy((measure) => a[measure] + b[measure]) : NO_VALUE);
  const count = areLists ? countOf(a) + countOf(b) : 0;
  const areNumbers = a.tags & NUMBERS && b.tags & NUMBERS;
  const value = anyOf([
    text(joined, texts | (a.tags & TIMES && b.tags & TIMES ? TIMES : 0)),
    areNumbers ? scalar(NUMBERS, a.magnitude + b.magnitude) : NO_VALUE,
    areLists ? list(count, anyOf([memberOf(a), memberOf(b)])) : NO_VALUE,
  ]);
  const isSafe = areOnly(STRING, a, b) || areOnly(1 << Tag.List, a, b);
  return (isSafe ? safely : step)(Math.max(textCost(joined.units), count), value);
}

function index(owner: Bound, key: Bound, isOptional: boolean, name: string | undefined): Step {
  const member = memberOf(owner, name);
  return step(lookupCost(key), isOptional || may(owner, Tag.Optional) ? wrapped(member) : member);
}

function isIn(value: Bound, container: Bound): Step {
  const scan = may(container, Tag.List) ? times(countOf(container), 1 + equalityCost(value, memberOf(container))) : 0;
  const cost = Math.max(scan, may(container, Tag.Map) ? lookupCost(value) : 0);
  return (isOnly(container, CONTAINERS) ? safely : step)(cost, BOOL);
}

function size(a: Bound): Step {
  const cost = Math.max(may(a, Tag.String) ? textCost(a.units) : 0, may(a, Tag.Map) ? Cost.Lookup : 0);
  return (isOnly(a, STRING | CONTAINERS) ? safely : step)(cost, int(Math.max(a.units, countOf(a))));
}

function toNumber(a: Bound, formatting: number): Step {
  const cost = may(a, Tag.String) ? parsingCost(a) + formatting : 0;
  return step(cost, scalar(NUMBERS, isOnly(a, NUMBERS) ? a.magnitude : Infinity));
}

function toText(a: Bound): Step {
  const written = isOnly(a, tagBits(Tag.String, Tag.Bytes)) ? 0 : MAX_SCALAR_BYTES;
  const formatting = isOnly(a, tagBits(Tag.String, Tag.Bytes, Tag.Bool, Tag.Int, Tag.Uint)) ? 0 : Cost.Formatting;
  const instance = a.tags & TIMES ? Cost.Instance : 0;
  const cost = Math.max(may(a, Tag.Bytes) ? textCost(a.bytes) : 0, formatting + instance + textCost(written));
  return step(cost, text(sizeBy((measure) => Math.max(a[measure], written))));
}

function format(template: Bound, values: Bound, literal: string | undefined): Step {
  const clauses = Math.min(countOf(values), literal?.match(/%/g)?.length ?? Math.floor(template.bytes / 2));
  const argument = memberOf(values);
  const { bytes, cost } = asText(argument);
  const mayRound = argument.tags & NUMBERS && (literal === undefined || /%[^sd]/.test(literal));
  const each = Math.max(bytes, 2 * argument.bytes, mayRound ? MAX_CLAUSE_BYTES : 0);
  const size = template.bytes + times(clauses, each);
  const work = times(clauses, Cost.Lookup + Math.max(cost, mayRound ? Cost.Rounding + 100 : 0));
  return step(textCost(template.bytes) + work + textCost(size), text(ofBytes(size)));
}

/** The bound of a built-in that does `work`, and then writes a string and pays for its units. */
const writing = (work: number, size: TextSize): Step => step(work + textCost(text(size).units), text(size));

function replace(source: Bound, needle: Bound, replacement: Bound): Step {
  const matches = source.units + 1;
  const size = sizeBy((measure) => source[measure] + times(matches, replacement[measure]));
  return writing(2 * searchCost(source, needle) + matches, size);
}

function substring(source: Bound, end: Bound): Step {
  const prefix = end === NO_VALUE ? source : ofCodePoints(end.magnitude);
  return step(textCost(source.units), text(sizeBy((measure) => Math.min(source[measure], prefix[measure]))));
}

function quote(source: Bound): Step {
  const size = sizeBy((measure) => 2 * source[measure] + 2);
  return step(textCost(source.units) + textCost(source.bytes) + textCost(size.bytes), text(size));
}

function flatten(nested: Bound, levels: number): Step {
  let [count, cost, members] = [countOf(nested), countOf(nested), memberOf(nested)];
  for (let level = 0; level < levels && count > 0 && may(members, Tag.List); level++) {
    if (level === MAX_DEPTH) return step(Infinity, list(Infinity, UNBOUNDED));
    count = times(count, Math.max(1, countOf(members)));
    cost += count;
    members = isOnly(members, 1 << Tag.List) && levels === 1 ? memberOf(members) : anyOf([members, memberOf(members)]);
  }
  return step(cost + count, list(count, members));
}

/** The cost of looking up one of `values` in a set of `count` members. A value with no hash is compared with each. */
function probeCost(values: Bound, count: number, members: Bound): number {
  // A member that is a class instance is compared with every value.
  const isHashed = isOnly(values, HASHED) && values.magnitude < 2 ** 53 && !may(members, Tag.Map);
  return textCost(values.units) + (isHashed ? 0 : times(count, 1 + equalityCost(values, members)));
}

function setCost(set: Bound, wanted: Bound): number {
  const [count, members] = [countOf(set), memberOf(set)];
  const building = times(count, Cost.MapEntry + probeCost(members, count, members));
  return building + times(countOf(wanted), 1 + probeCost(memberOf(wanted), count, members));
}

/** The bound of a built-in that gives at most `count` of the members of `source`, as a list. */
const selection = (cost: number, source: Bound, count = countOf(source)): Step =>
  step(cost, list(count, memberOf(source)));

function sort(values: Bound, keys: Bound): Step {
  const [count, key] = [countOf(values), memberOf(keys)];
  return selection(times(count, 2 + comparisonCost(key, key)) + sortingCost(count, key), values);
}

function slice(source: Bound, end: Bound): Step {
  const count = Math.min(countOf(source), end.magnitude);
  return selection(times(count, Cost.Lookup), source, count);
}

function extreme(a: Bound, b: Bound): Step {
  const magnitude = Math.max(a.magnitude, b.magnitude, memberOf(a).magnitude);
  return step(may(a, Tag.List) ? countOf(a) : 0, scalar(NUMBERS, magnitude));
}

/** By position, the arguments that are string literals. */
type Literals = readonly (string | undefined)[];

/** `BUILTINS` says which of these bounds each built-in. An argument that was not given is `NO_VALUE`. */
const COST_BOUNDS: Record<CostBoundName, (a: Bound, b: Bound, c: Bound, literals: Literals, id: Builtin) => Step> = {
  not: (a) => (isOnly(a, BOOL.tags) ? safely : step)(0, BOOL),
  sameMagnitude: (a) => step(0, scalar(NUMBERS, a.magnitude)),
  add,
  subtract: (a, b) => step(0, scalar(NUMBERS | (a.tags & TIMES && TIMES), a.magnitude + b.magnitude)),
  multiply: (a, b) => step(0, scalar(NUMBERS, times(a.magnitude, b.magnitude))),
  divide: (a, b) => step(0, scalar(NUMBERS, isOnly(b, 1 << Tag.Int) ? a.magnitude : Infinity)),
  equality: (a, b) => safely(equalityCost(a, b), BOOL),
  ordering: (a, b) => (areOnly(NUMBERS, a, b) || areOnly(STRING, a, b) ? safely : step)(comparisonCost(a, b), BOOL),
  in: isIn,
  index: (a, b, _, literals) => index(a, b, false, literals[1]),
  size,
  contains: (a, b) => (areOnly(STRING, a, b) ? safely : step)(searchCost(a, b), BOOL),
  affix: (a, b) => (areOnly(STRING, a, b) ? safely : step)(comparisonCost(a, b), BOOL),

  toInteger: (a) => toNumber(a, 0),
  toDouble: (a) => toNumber(a, Cost.Formatting),
  toText,
  toBytes: (a) => step(parsingCost(a), text(ofBytes(a.bytes), 1 << Tag.Bytes)),
  toBool: (a) => step(parsingCost(a), BOOL),
  toTime: (a) => step(parsingCost(a), scalar(TIMES)),
  identity: (a) => safely(0, a),
  adapt: (a) => safely(0, { ...a, tags: a.tags | (1 << Tag.Adaptive) }),
  typeOf: () => safely(Cost.Lookup + textCost(MAX_SCALAR_BYTES), text(TYPE_NAME_SIZE, 1 << Tag.Type)),

  timePart: (_, zone) =>
    step(zone === NO_VALUE ? 0 : Cost.TimeZone + Cost.NewTimeZone + textCost(zone.bytes), int(Infinity)),

  charAt: (a) => step(textCost(a.units), text(ofCodePoints(1))),
  indexOf: (a, b) => step(searchCost(a, b), int(a.units + 1)),
  rewrite: (a, _b, _c, _literals, id) =>
    step(textCost(a.units) + textCost(id === Builtin.ReverseString ? a.bytes : a.units), text(a)),
  replace,
  split: (a, b) => step(2 * searchCost(a, b) + 2 * a.units + 1, list(a.units + 1, text(a))),
  substring: (a, _, end) => substring(a, end),
  trim: (a) => step(textCost(a.units), text(a)),
  join: (a, b) =>
    writing(
      countOf(a),
      sizeBy((measure) => times(countOf(a), memberOf(a)[measure] + b[measure])),
    ),
  quote,
  format: (a, b, _, literals) => format(a, b, literals[0]),

  extreme,
  rounding: (a) => step(0, scalar(NUMBERS, a.magnitude + 1)),
  numberTest: () => step(0, BOOL),
  anyNumber: () => step(0, scalar(NUMBERS, Infinity)),

  slice: (a, _, end) => slice(a, end),
  flatten: (a, depth) => flatten(a, depth === NO_VALUE ? 1 : depth.magnitude),
  sort: (a) => sort(a, a),
  sortByKeys: sort,
  distinct: (a) => selection(setCost(a, NO_VALUE), a),
  copyList: (a) => selection(countOf(a), a),
  range: (a) => step(a.magnitude, list(a.magnitude, int(a.magnitude))),
  hasAll: (a, b) => step(setCost(a, b), BOOL),
  hasOnly: (a, b) => step(setCost(b, a), BOOL),
  hasExactly: (a, b) => step(setCost(a, b) + setCost(b, a), BOOL),

  wrap: (a) => safely(0, wrapped(a)),
  wrapNonZero: (a) => safely(may(a, Tag.Object) ? Cost.HostEquality : Cost.Lookup, wrapped(a)),
  hasValue: (a, b) => step(equalityCost(a, b), BOOL),
  value: (a) => step(0, a),
  optionalIndex: (a, b, _, literals) => index(a, b, true, literals[1]),
  hasNonNull: (a, b, _, literals) => ({ ...index(a, b, true, literals[1]), value: BOOL }),
  element: (a) => step(Cost.Lookup, wrapped(memberOf(a))),
};

export function builtinStep(id: Builtin, given: readonly Bound[], literals: Literals): Step {
  const [a = NO_VALUE, b = NO_VALUE, c = NO_VALUE] = given;
  return COST_BOUNDS[BUILTINS[id][0]](a, b, c, literals, id);
}
