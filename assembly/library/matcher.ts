// Matches a compiled pattern in linear time. `bindings/code/matcher.ts` builds the tables.
import { allocate, allocateZeroed, heapTop, release } from "../core/arena";
import { Cell, lowOf, sizeOf, unitsOf } from "../core/cell";
import { charge, chargeUnits } from "../core/meter";
import { viewBytes } from "../core/strings";
import { codePointAt, isDigit, widthAt } from "../core/text";
import { Cost } from "../shared/costs";
import { Assertion, Matcher, Step, Verdict } from "../shared/layout";


@inline function wordOf(matcher: usize, word: Matcher): i32 {
  return load<i32>(matcher + word * 4);
}

/** Of `count` pairs sorted by their first word, the last whose first word is at most `point`, or the first. */
function pairAtOrBefore(pairs: usize, count: i32, point: i32): usize {
  while (count > 1) {
    const half = count >> 1;
    if (load<i32>(pairs + half * 8) <= point) pairs += half * 8;
    count -= half;
  }
  return pairs;
}

function runDfa(matcher: usize, at: usize, end: usize): bool {
  const columns = matcher + Matcher.Ascii * 4;
  let state = <usize>wordOf(matcher, Matcher.Start);
  while (at < end) {
    const row = matcher + state;
    let next = state;
    // While the state stays the same, no load waits for the one before it.
    do {
      const byte = <usize>load<u8>(at);
      if (byte < 0x80) {
        next = load<usize>(row + load<usize>(columns + byte * 4));
        at++;
      } else {
        const pair = pairAtOrBefore(
          matcher + wordOf(matcher, Matcher.Wide),
          wordOf(matcher, Matcher.WideCount),
          codePointAt(at),
        );
        next = load<usize>(row + load<usize>(pair, 4));
        at += widthAt(at);
      }
    } while (next == state && at < end);
    if (next <= <usize>Verdict.Accepted) return next == Verdict.Accepted;
    state = next;
  }
  return load<i32>(matcher + state) == Verdict.Accepted;
}

function isWordCharacter(point: i32): bool {
  return isDigit(point) || <u32>((point | 0x20) - 0x61) < 26 || point == 0x5f;
}

/** What holds between two code points; -1 is the edge of the text. */
function assertionsBetween(before: i32, next: i32): i32 {
  let holding = isWordCharacter(before) != isWordCharacter(next) ? Assertion.WordBoundary : Assertion.NoWordBoundary;
  if (before < 0) holding |= Assertion.TextStart | Assertion.LineStart;
  if (before == 10) holding |= Assertion.LineStart;
  if (next < 0) holding |= Assertion.TextEnd | Assertion.LineEnd;
  if (next == 10) holding |= Assertion.LineEnd;
  return holding;
}

/** A set is its number of ranges, then the first and last code point of each. */
function isInSet(set: usize, point: i32): bool {
  const count = load<i32>(set);
  const range = pairAtOrBefore(set + 4, count, point);
  return count > 0 && load<i32>(range) <= point && point <= load<i32>(range, 4);
}

/** Follows every path at once: for the patterns whose DFA would be too large. */
function runNfa(matcher: usize, at: usize, end: usize): bool {
  const count = wordOf(matcher, Matcher.StepCount);
  charge(count >> 5);
  const steps = matcher + wordOf(matcher, Matcher.Steps);
  // Each step is entered once for a position, and pushes at most two more.
  const listSize = <usize>(count * 3 + 1) * 4;
  const visitedAt = allocateZeroed(<u64>count * 4);
  let pending = allocate(listSize);
  let waiting = allocate(listSize);
  let pendingCount = 0;
  let before = -1;
  for (let position = 1; at <= end; position++) {
    const point = at < end ? codePointAt(at) : -1;
    const holding = assertionsBetween(before, point);
    store<i32>(pending + pendingCount++ * 4, wordOf(matcher, Matcher.Start));
    let waitingCount = 0;
    let work: i32 = Cost.PatternStepsPerUnit;
    for (; pendingCount > 0; work++) {
      const index = load<i32>(pending + --pendingCount * 4);
      if (load<i32>(visitedAt + index * 4) == position) continue;
      store<i32>(visitedAt + index * 4, position);
      const step = steps + index * 12;
      const kind = load<i32>(step);
      const argument = load<i32>(step, 8);
      if (kind == Step.Match) return true;
      if (kind == Step.Split) store<i32>(pending + pendingCount++ * 4, argument);
      if (kind == Step.Split || (kind == Step.Assert && (argument & ~holding) == 0))
        store<i32>(pending + pendingCount++ * 4, load<i32>(step, 4));
      else if (kind == Step.Character && isInSet(matcher + argument, point))
        store<i32>(waiting + waitingCount++ * 4, load<i32>(step, 4));
    }
    charge(work / Cost.PatternStepsPerUnit);
    if (point < 0) break;
    const emptied = pending;
    pending = waiting;
    waiting = emptied;
    pendingCount = waitingCount;
    before = point;
    at += widthAt(at);
  }
  return false;
}

export function matches(matcher: usize, text: Cell): bool {
  chargeUnits(unitsOf(text));
  text = viewBytes(text);
  chargeUnits(sizeOf(text) - unitsOf(text));
  const start = lowOf(text);
  if (wordOf(matcher, Matcher.StepCount) == 0) return runDfa(matcher, start, start + sizeOf(text));
  const mark = heapTop();
  const found = runNfa(matcher, start, start + sizeOf(text));
  release(mark);
  return found;
}
