// The values of a test: computing them, comparing them and showing them.
import { Duration, Optional, Timestamp } from "../../../bindings/base/classes.js";
import { describe, shorten } from "../../../bindings/base/describe.js";
import type { Env } from "../../api/env.js";
import type { Program } from "../../api/program.js";
import { defaultEnv } from "../../api/shortcuts.js";
import { Rejected, diagnose, orRejected } from "../diagnostics.js";
import type { Environment } from "../environment.js";
import { bigintOf } from "../input/exact-data.js";
import { isFields } from "../input/record.js";
import { jsonText } from "../results.js";
import type { TestValue } from "./suite-file.js";

/** Characters of a value in a report. */
const LONGEST_SHOWN = 2000;

export class Values {
  /** For the tests' expressions: the source's own Env, which has its types and constants, and then one with every function. */
  private readonly envs: readonly Env[];
  private readonly equality: Program;

  constructor({ env, extensions }: Environment) {
    const complete = defaultEnv().extend({ extensions: [...extensions] });
    this.envs = [env, complete];
    this.equality = complete.compile("actual == expected");
  }

  /** Throws `Rejected` if its expression fails. */
  compute(given: TestValue): unknown {
    if ("value" in given) return given.value;
    const env = this.envs.find((each) => each.check(given.expr.text).issues.length === 0) ?? this.envs[0];
    const outcome = orRejected(given.expr, (text) => env.compile(text)).tryEvaluate();
    if (!outcome.ok) throw new Rejected([diagnose(outcome.error, given.expr)]);
    return outcome.value;
  }

  /** By CEL's `==`. A policy that may match nothing gives an optional, whose value may be expected on its own. */
  areEqual(actual: unknown, expected: unknown): boolean {
    const outcome = this.equality.tryEvaluate({ actual, expected });
    if (outcome.ok && outcome.value === true) return true;
    return actual instanceof Optional && actual.hasValue && this.areEqual(actual.value, expected);
  }
}

/** As CEL would write it, since in JSON a timestamp looks like a string, and `optional.none()` like null. */
export function showValue(root: unknown): string {
  let room = LONGEST_SHOWN;
  function showAll<T>(items: readonly T[], showItem: (item: T) => string): string {
    return items.flatMap((item) => (room-- > 0 ? [showItem(item)] : [])).join(", ");
  }
  function show(value: unknown): string {
    if (value instanceof Optional) return value.hasValue ? `optional.of(${show(value.value)})` : "optional.none()";
    if (value instanceof Timestamp) return `timestamp("${value}")`;
    if (value instanceof Duration) return `duration("${value}")`;
    if (value instanceof Uint8Array) return `base64.decode(${jsonText(value)})`;
    if (typeof value === "number" || bigintOf(value) !== undefined) return describe(value);
    if (Array.isArray(value)) return `[${showAll(value, show)}]`;
    if (isFields(value) && typeof value.$typeName === "string") return value.$typeName + jsonText(value);
    const entries = value instanceof Map ? [...value] : isFields(value) ? Object.entries(value) : undefined;
    return entries ? `{${showAll(entries, ([key, member]) => `${show(key)}: ${show(member)}`)}}` : jsonText(value);
  }
  return shorten(show(root), LONGEST_SHOWN);
}
