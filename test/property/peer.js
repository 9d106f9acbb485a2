// Holds standard CEL against another engine, @bufbuild/cel.
import assert from "node:assert/strict";
import { isDeepStrictEqual } from "node:util";
import { celUint, isCelError, isCelList, isCelMap, isCelUint, run } from "@bufbuild/cel";
import { create } from "@bufbuild/protobuf";
import { isReflectMessage } from "@bufbuild/protobuf/reflect";
import { DurationSchema, TimestampSchema } from "@bufbuild/protobuf/wkt";
import { Duration, Optional, Timestamp, Uint } from "cel-wasm";
import fc from "fast-check";
import { envOf, expressions } from "./expressions.js";

const FAILS = Symbol("an error");

const entriesOf = (value) => (value instanceof Map || isCelMap(value) ? [...value] : Object.entries(value));

function forPeer(value) {
  if (typeof value !== "object" || value instanceof Uint8Array) return value;
  if (value instanceof Optional) return null;
  if (value instanceof Uint) return celUint(value.value);
  if (value instanceof Timestamp) return create(TimestampSchema, { ...value });
  if (value instanceof Duration) return create(DurationSchema, { ...value });
  if (Array.isArray(value)) return value.map(forPeer);
  return new Map(entriesOf(value).map(([key, inner]) => [key, forPeer(inner)]));
}

/** Either engine's value, in one form. */
function comparable(value) {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  if (value instanceof Uint || isCelUint(value)) return { uint: value.value };
  if (isReflectMessage(value)) return { nanos: value.message.seconds * 10n ** 9n + BigInt(value.message.nanos) };
  if (value instanceof Timestamp || value instanceof Duration)
    return { nanos: value.seconds * 10n ** 9n + BigInt(value.nanos) };
  if (Array.isArray(value) || isCelList(value)) return Array.from(value, comparable);
  return new Map(entriesOf(value).map((entry) => entry.map(comparable)));
}

function hasAwkwardTime({ source, variables }) {
  const named = ["at", "span"].filter((name) => source.match(/\w+/g).includes(name));
  const times = named.flatMap((name) => [variables[name], variables.data[name]]);
  return /\.\d+[sZ]|0001-/.test(source + times.join());
}

/** Whether a `string()` in the source turns -0.0 into text. */
function hasSignedZero(it) {
  let found = false;
  const watch = (value) => ((found ||= Object.is(value, -0)), value);
  const source = it.source.replaceAll("string(", "watched(");
  const macros = { "watched(x)": { expand: (macro) => macro.call("string", macro.call("watch", ...macro.args)) } };
  envOf(it).extend({ functions: { watch }, macros }).compile(source).tryEvaluate(it.variables);
  return found;
}

/** Where the peer departs from the specification or from cel-go. Each test tells whether that can explain a difference. */
const PEER_FAULTS = {
  "takes text that is no number or duration, and a uint key twice": (it, ours) =>
    ours.error?.code === "invalid_conversion" || /^duplicate map key: \d+u/.test(ours.error?.summary),
  "lets such text decide a logical operator, whose error here is another operand's": (it, ours) =>
    !ours.ok && /&&|\|\||\.all|\.exists/.test(it.source) && /(?:int|double|duration)\(/.test(it.source),
  "takes the hour after midnight in a named time zone for the next day's": (it) =>
    /\.get(?:Day|Date|Month|FullYear)\w*\('[A-Z]/.test(it.source),
  "has no records, so their type is `map`": (it) =>
    it.declared && /type\(/.test(it.source) && /\buser\b/.test(it.source),
  "drops the sign of a zero": (it) => /string\(/.test(it.source) && hasSignedZero(it),
  "takes 2^63 as a uint for the least int, and 1u for -1": (it, ours, theirs) =>
    /overflow during divide by 1$/.test(theirs.message),
  "pads fractions of a second, rounds them to milliseconds, and reads the year 1 as 1901": (it) =>
    /\.get[A-Z]|string\(/.test(it.source) && hasAwkwardTime(it),
};

/**
 * The tests above are loose, so a fault of ours could hide behind one. It would show in the share of the cases that the
 * test excuses. The first excuses about 4%, since few generated strings are numbers, and each other one under 0.5%.
 */
const maxShareOf = (index) => (index === 0 ? 0.05 : 0.01);

const tally = { cases: 0, equalValues: 0, excused: [] };

export const peer = {
  "standard expressions give what @bufbuild/cel gives": {
    runs: 500,
    property: fc.property(expressions({ standard: true, numbers: "strict", style: "exact", flawed: false }), (it) => {
      const ours = envOf(it).compile(it.source).tryEvaluate(it.variables);
      const theirs = run(it.source, Object.fromEntries(forPeer(it.variables)));
      const results = [ours.ok ? comparable(ours.value) : FAILS, isCelError(theirs) ? FAILS : comparable(theirs)];
      tally.cases++;
      if (isDeepStrictEqual(...results)) return void (tally.equalValues += Number(ours.ok));
      const fault = Object.keys(PEER_FAULTS).find((name) => PEER_FAULTS[name](it, ours, theirs));
      if (!fault) assert.deepEqual(...results);
      tally.excused.push({ fault, source: it.source });
    }),
    afterRuns() {
      const { cases, equalValues, excused } = tally;
      Object.keys(PEER_FAULTS).forEach((name, i) => {
        const sources = excused.flatMap(({ fault, source }) => (fault === name ? source : []));
        const report = `${sources.length} of ${cases} cases were excused since the peer ${name}:\n${sources.join("\n")}`;
        assert(sources.length <= maxShareOf(i) * cases, report);
      });
      assert(equalValues > cases / 2, `Only ${equalValues} of ${cases} cases compared values, and not errors`);
    },
  },
};
