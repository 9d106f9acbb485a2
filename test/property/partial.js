// For generated expressions and any split of the input, the residual on the rest gives what the whole gives.
import assert from "node:assert/strict";
import fc from "fast-check";
import { chosen } from "./choices.js";
import { envOf, settingOf, sourceOf } from "./expressions.js";

const isContainer = (value) =>
  Array.isArray(value) || value instanceof Map || (value !== null && value?.constructor === Object);
const entriesOf = (value) =>
  Array.isArray(value) || value instanceof Map ? [...value.entries()] : Object.entries(value);
const written = (key) => (key === "*" ? ".*" : `[${typeof key === "string" ? JSON.stringify(key) : key}]`);

/** A path that begins as one which the program reads, and may end sooner or go on into the data. */
function unknownPath(choose, paths, variables) {
  const names = choose.pick(paths).split("[")[0].split(".");
  const path = choose.oneIn(4) ? names.slice(0, 1 + choose.below(names.length)) : names;
  let value = path.reduce((owner, key) => (owner instanceof Map ? owner.get(key) : owner?.[key]), variables);
  while (isContainer(value) && entriesOf(value).length > 0 && !choose.oneIn(3)) {
    const [key, member] = choose.pick(entriesOf(value));
    path.push(choose.oneIn(2) ? "*" : key);
    value = member;
  }
  return path;
}

/** A copy in which what lies at the paths is absent, or else is a decoy that must not be read. */
function without(value, paths, decoy) {
  if (paths.length === 0 || !isContainer(value)) return value;
  const entries = entriesOf(value).map(([key, member]) => {
    const rests = paths.filter(([first]) => first === "*" || first === key).map((path) => path.slice(1));
    return [key, rests.some((rest) => rest.length === 0) ? decoy : without(member, rests, decoy)];
  });
  if (Array.isArray(value)) return entries.map(([, member]) => member);
  const kept = entries.filter(([, member]) => member !== undefined);
  return value instanceof Map ? new Map(kept) : Object.fromEntries(kept);
}

const NULLS = ["value", "value", "absent"];

const splits = chosen((choose) => {
  const split = choose.fork(60);
  const it = { nulls: split.pick(NULLS), ...settingOf(choose), source: sourceOf(choose) };
  const { paths } = envOf(it).compile(it.source).references;
  const unknown =
    paths.length === 0 ? [] : [0, ...split.many(2, () => 0)].map(() => unknownPath(split, paths, it.variables));
  return { ...it, unknown, decoy: split.pick([undefined, "decoy"]) };
});

/** Few names and no types, so that names hide each other, known parts fail, and operands are not what they should be. */
const NAMES = ["p", "q", "p", "k", "u"];
const ANY_VALUES = [
  true,
  false,
  true,
  false,
  "yes",
  1n,
  null,
  [],
  [true, 1n],
  [false],
  [{}],
  { n: true },
  { n: 1n },
  { n: null },
];
const UNTYPED = [
  ...["(_ && _)", "(_ || _)", "(_ && _)", "(_ || _)", "(_ && _ && _)", "(!_)", "(_ ? _ : _)"],
  ...["cel.bind($, _, @)", "cel.bind($, _, @)", "cel.bind($, _, (@ || @))", "optional.of(_).optMap($, @).value()"],
  ...["all", "exists", "exists_one", "filter", "map"].map((macro) => `_.${macro}($, @)`),
  ...["[_, _].all($, @)", "[_].exists($, @)", "_.map($, @, @)", "_.transformList(i, $, @)", "_.reduce(r, $, _, @)"],
  ...["[_]", "_.n", "has(_.n)", "_.?n.orValue(_)", "(_ == _)", "(size(_) > 0)", "_[0]"],
];

/** In a form, `$` declares a name, `@` is an operand that may use it, and `_` is one that may not. */
function untypedSource(choose, depth, locals) {
  if (depth === 0 || choose.oneIn(5)) return choose.pick(["k", "u", "j", "v", "true", "false", ...locals, ...locals]);
  const name = choose.pick(NAMES);
  return choose.pick(UNTYPED).replace(/\$|@|\b_\b/g, (mark) => {
    return mark === "$" ? name : untypedSource(choose, depth - 1, mark === "@" ? [...locals, name] : locals);
  });
}

const untypedSplits = chosen((choose) => {
  const values = Object.fromEntries(["k", "j", "u", "v"].map((name) => [name, choose.pick(ANY_VALUES)]));
  return {
    variables: { ...values, data: {} },
    unknown: choose.pick([[["u"]], [["u"], ["v"]], [["u"], ["k", "n"]]]),
    isUntyped: true,
    nulls: choose.pick(NULLS),
    source: untypedSource(choose, 2 + choose.below(3), []),
  };
});

const resultOf = ({ ok, value }) => (ok ? { value } : "an error");

/** `counts` is how the cases have ended, so that a test can tell that they reach both ends. */
function agreesWithTheWhole(it, counts) {
  const env = envOf(it, { nulls: it.nulls });
  const options = { check: !it.isUntyped };
  const program = env.compile(it.source, options);
  const whole = program.tryEvaluate(it.variables);
  const unknown = it.unknown.map(([name, ...keys]) => name + keys.map(written).join(""));
  let result;
  try {
    result = program.partial(without(it.variables, it.unknown, it.decoy), { unknown });
  } catch (error) {
    return assert(error.name === "CelEvalError" && !whole.ok, error.stack);
  }
  counts[result.known ? "known" : "residual"]++;
  if (result.known) return assert.deepEqual({ value: result.value }, resultOf(whole));
  const rest = Object.fromEntries(it.unknown.map(([name]) => [name, it.variables[name]]));
  const outcome = env.compile(result.residual, options).tryEvaluate({ ...result.bindings, ...rest });
  assert.deepEqual([result.residual, resultOf(outcome)], [result.residual, resultOf(whole)]);
  assert.notDeepEqual(result.unknowns, [], result.residual);
}

function agreeing(cases, runs) {
  const counts = { known: 0, residual: 0 };
  return {
    property: fc.property(cases, (it) => agreesWithTheWhole(it, counts)),
    runs,
    afterRuns: () => assert.ok(Math.min(counts.known, counts.residual) > 25, JSON.stringify(counts)),
  };
}

export const partial = {
  "a residual gives what the whole expression gives": agreeing(splits, 500),
  "a residual keeps scopes and type errors": agreeing(untypedSplits, 4000),
};
