// For generated expressions and any split of the input, the residual on the rest gives what the whole gives.
import fc from "fast-check";
import { expect, test } from "vitest";
import { chosen } from "./property/choices.js";
import { envOf, settingOf, sourceOf } from "./property/expressions.js";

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

const splits = chosen((choose) => {
  const split = choose.fork(60);
  const it = { ...settingOf(choose), source: sourceOf(choose) };
  const { paths } = envOf(it).compile(it.source).references;
  const unknown =
    paths.length === 0 ? [] : [0, ...split.many(2, () => 0)].map(() => unknownPath(split, paths, it.variables));
  return { ...it, unknown, decoy: split.pick([undefined, "decoy"]) };
});

const resultOf = ({ ok, value }) => (ok ? { value } : "an error");

test("the residual on the rest gives what the whole expression gives", () => {
  const counts = { known: 0, residual: 0 };
  const property = fc.property(splits, (it) => {
    const env = envOf(it);
    const program = env.compile(it.source);
    const whole = program.tryEvaluate(it.variables);
    const unknown = it.unknown.map(([name, ...keys]) => name + keys.map(written).join(""));
    let result;
    try {
      result = program.partial(without(it.variables, it.unknown, it.decoy), { unknown });
    } catch (error) {
      return void expect([error.name, whole.ok], error.stack).toEqual(["CelEvalError", false]);
    }
    counts[result.known ? "known" : "residual"]++;
    if (result.known) return void expect({ value: result.value }).toEqual(resultOf(whole));
    const rest = Object.fromEntries(it.unknown.map(([name]) => [name, it.variables[name]]));
    const outcome = env.compile(result.residual).tryEvaluate({ ...result.bindings, ...rest });
    expect(resultOf(outcome), result.residual).toEqual(resultOf(whole));
    expect(result.unknowns, result.residual).not.toEqual([]);
  });
  fc.assert(property, { seed: 6, numRuns: 500 });
  expect(Math.min(counts.known, counts.residual)).toBeGreaterThan(25);
});
