// Follows paths into the input, as far as it takes to tell whether they are known.
import { Builtin } from "../../../assembly/shared/builtins.js";
import { builtinClass } from "../../../bindings/base/objects.js";
import { Code, soleBuiltin } from "../../../bindings/code/nodes.js";
import { DYN } from "../../../bindings/code/type.js";
import { type Cell, cellOf, exactOf, hasFailed, isListCell, isMapCell, truthOf } from "../../../bindings/internal.js";
import {
  ANY,
  type Key,
  type Step,
  fixedKeyOf,
  formatPath,
  isIndexing,
  isOptionalIndexing,
  isPresenceTest,
  keyOf,
} from "../paths.js";
import { type Known, type Mixed, type Open, type Part, type Write, isKnown, lazy } from "./parts.js";
import type { Specializer } from "./specializer.js";
import { type Term, withSubexpressions } from "./terms.js";

type Patterns = Mixed["patterns"];

/** `a.0` is written alike for a list and for a map with the key "0". */
const matches = (step: Step, key: Key): boolean => step === ANY || String(step) === String(key);

/** The patterns that cover the path, or lead into it. */
export function patternsAt(patterns: Patterns, path: readonly Key[]): Patterns {
  return patterns.filter((pattern) => path.every((key, i) => i >= pattern.length || matches(pattern[i], key)));
}

/** The pattern, with what the path tells of its wildcards. */
const nameOf = (pattern: readonly Step[], path: readonly Key[]): string =>
  formatPath(pattern.map((step, i) => path.at(i) ?? step));

/** What lies at a path, whose patterns have been narrowed to it. */
export function inputAt(input: Mixed, isBool: boolean): Part {
  const { variable, path, patterns, given, place } = input;
  const origin: Write = (writer, use) => {
    writer.mention(variable, true);
    return place(writer, use);
  };
  if (patterns.length === 0) return { cell: given(), origin, isPlace: false };
  const covering = patterns.find((pattern) => pattern.length <= path.length);
  const write: Write = (writer, use) => {
    for (const pattern of covering ? [covering] : patterns) writer.unknowns.add(nameOf(pattern, path));
    return (covering ? place : origin)(writer, use);
  };
  return { write, isBool, isPath: true, mixed: covering ? undefined : input };
}

/** Whether the step and the key name one header, in different cases. */
function isSameHeader(owner: Mixed, step: Step, key: Key): boolean {
  if (typeof step !== "string" || typeof key !== "string" || step.length !== key.length) return false;
  if (step.toLowerCase() !== key.toLowerCase() || !isMapCell(owner.given())) return false;
  return builtinClass(exactOf(owner.given(), false, 0) as object) === "Headers";
}

export function memberOf(owner: Mixed, key: Key, given: () => Cell, place: Write): Mixed {
  const path = [...owner.path, key];
  const patterns = owner.patterns.filter((pattern) => {
    const step = pattern[owner.path.length];
    return matches(step, key) || isSameHeader(owner, step, key);
  });
  return { variable: owner.variable, path, patterns, given, place };
}

export const keyInCell = (cell: Cell): Key | undefined =>
  isListCell(cell) || isMapCell(cell) ? undefined : keyOf(exactOf(cell, false, Infinity));

/** Whether the unknown values can add no key to the container. */
export function hasAllKeys(specializer: Specializer, { path, patterns, given }: Mixed): boolean {
  if (patterns.some((pattern) => pattern.length === path.length + 1)) return false;
  const cell = given();
  if (!isListCell(cell) && !isMapCell(cell)) return false;
  const isGiven = (step: Step): boolean =>
    step === ANY || !hasFailed(specializer.run(specializer.pieces.index, [cell, cellOf(step)]));
  return patterns.every((pattern) => isGiven(pattern[path.length]));
}

/** `has(owner.key)` or `key in owner`, where `member` has the test in place of the value. */
function presence(owner: Mixed, member: Mixed): Part {
  const { path, patterns, given } = member;
  // An absent container may come with the unknown values.
  if (patterns.length === 0)
    return inputAt(hasFailed(owner.given()) ? { ...owner, given, place: member.place } : member, true);
  const isThere = patterns.every((pattern) => pattern.length > path.length) && truthOf(given()) === true;
  return inputAt(isThere ? { ...member, patterns: [] } : member, true);
}

/** What an operation gives that looks at only one key of a mixed container, or at only its size. */
export function lookInto(specializer: Specializer, term: Term, parts: readonly Part[]): Part | undefined {
  const { node } = term;
  const builtin = soleBuiltin(node);
  const at = builtin === Builtin.In ? 1 : 0;
  const owner = (parts.at(at) as Open | undefined)?.mixed;
  if (!owner || !parts.every((part, i) => i === at || isKnown(part))) return undefined;
  const given = lazy(() =>
    specializer.run(
      term.step as number,
      parts.map((part) => part.cell ?? owner.given()),
    ),
  );
  const place: Write = (writer, use) =>
    writer.within(term.expr, () =>
      withSubexpressions(
        term,
        parts.map((part, i) => (i === at ? owner.place(writer, use) : writer.write(part, { comparedWith: DYN }))),
      ),
    );
  if (builtin === Builtin.Size)
    return hasAllKeys(specializer, owner) ? inputAt({ ...owner, patterns: [], given, place }, false) : undefined;

  const isTest = isPresenceTest(node) || (builtin === Builtin.In && isMapCell(owner.given()));
  if (!isTest && node.code !== Code.Select && !isIndexing(node)) return undefined;
  const key = fixedKeyOf(node) ?? keyInCell((parts[1 - at] as Known).cell);
  if (key === undefined) return undefined;
  const member = memberOf(owner, key, given, place);
  const mayBeNone = isOptionalIndexing(node) && member.patterns.length === 0;
  if (!isTest && !mayBeNone) return inputAt(member, specializer.givesBool(term));
  const part = presence(owner, member);
  return isKnown(part) ? part : { write: part.write, isBool: isTest };
}
