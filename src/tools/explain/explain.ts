// `program.explain`.
import type { CelEvalError } from "../../../bindings/base/errors.js";
import { DEFAULT_LIMITS, withLimits } from "../../../bindings/base/limits.js";
import { ownOption } from "../../../bindings/base/options.js";
import type { Span } from "../../../bindings/base/source.js";
import { Code, type Node, type Unit } from "../../../bindings/code/nodes.js";
import {
  type Activation,
  type EvaluateOptions,
  Executable,
  type Outcome,
  type Seen,
  type Snapshot,
  checkActivation,
  currentCall,
  trace,
  tryEvaluate,
} from "../../../bindings/internal.js";
import { Image } from "../../../bindings/link/image.js";
import { Tape, askingOnce } from "../replay.js";
import { type Site, instrument } from "./instrument.js";
import { Previews } from "./preview.js";
import { type Branch, printTree } from "./print.js";
import { Recorder, type Visit } from "./recorder.js";

/** One evaluation of a subexpression. It has a `value` or an `error`. */
export interface ExplanationStep extends Span {
  /** 0 for the whole expression, 1 for its operands, and so on. */
  readonly depth: number;
  /** Inside a loop: which iteration of the innermost one, from 0. */
  readonly iteration?: number;
  readonly value?: unknown;
  readonly error?: CelEvalError;
  /** The value is too large to copy, a part of it is bad, or tracing ended before it. `value` is then its beginning, or is absent. */
  readonly truncated?: true;
}

/** The outcome, as `tryEvaluate` gives it, and how it came about. `String(explanation)` is a tree. */
export type Explanation<T = unknown> = Outcome<T> & {
  /** Each subexpression before its parts. What was not evaluated is not here, nor is all of a long loop. */
  readonly steps: readonly ExplanationStep[];
  toString(): string;
};

/** The traced run is given this many times the work of the plain one, and what folding had saved. */
const TRACING_COST = 4;
const SPARE_COST = 200_000;
const SPARE_MEMORY = 1 << 20;
/** The traced run gets half of what the plain one left of `limits.cost`, or of its default, but within these parts of it. */
const MIN_SHARE = 1 / 12;
const MAX_SHARE = 1 / 3;
/** Recording a step is not metered, and takes as long as this much work. */
const STEP_COST = 2;

const isSameSpan = (a: Span, b: Span): boolean => a.start === b.start && a.end === b.end;

/** What a macro made has the span of its call, so it is shown as a part of that. */
function toBranch(root: Visit, look: (snapshot: Snapshot) => Seen, unfinished: Seen): Branch {
  function create({ node: { start, end } }: Site, seen?: Seen): Branch {
    return { start, end, seen, parts: [], rounds: [], count: 0 };
  }

  function addSkipped(site: Site, owner: Branch, parts: Branch[]): void {
    if (!isSameSpan(site.node, owner)) parts.push(create(site));
    else for (const child of site.children) addSkipped(child, owner, parts);
  }

  function addParts(visit: Visit, repeats: boolean, visits: readonly Visit[], owner: Branch, parts: Branch[]): void {
    const bySite = new Map(visits.map((part) => [part.site, part]));
    // What was folded or is a path has no traced parts, so a missing part is one that was skipped.
    for (const site of visit.site.children) {
      if (site.repeats !== repeats) continue;
      const part = bySite.get(site);
      if (!part) addSkipped(site, owner, parts);
      else if (isSameSpan(site.node, owner)) fill(part, owner, parts);
      else parts.push(convert(part));
    }
  }

  function fill(visit: Visit, owner: Branch, parts: Branch[]): void {
    addParts(visit, false, visit.parts, owner, parts);
    if (visit.site.node.code !== Code.Loop && visit.site.node.code !== Code.Fold) return;
    owner.count += visit.count;
    for (const { index, weight, variables, parts: visits } of visit.iterations) {
      const own: Branch[] = [];
      addParts(visit, true, visits, owner, own);
      owner.rounds.push({ index, weight, variables: variables.map(look), parts: own });
    }
  }

  function convert(visit: Visit): Branch {
    const branch = create(visit.site, visit.result ? look(visit.result) : unfinished);
    fill(visit, branch, branch.parts);
    // The parts of a macro or a policy come from several nodes, which have one span and so no order of their own.
    branch.parts.sort((a, b) => a.start - b.start);
    return branch;
  }

  return convert(root);
}

function stepsOf(root: Branch): ExplanationStep[] {
  const steps: ExplanationStep[] = [];
  function add({ start, end, seen, parts, rounds }: Branch, depth: number, loop?: { iteration: number }): void {
    if (!seen) return;
    steps.push({ start, end, depth, ...loop, ...seen });
    for (const part of parts) add(part, depth + 1, loop);
    for (const round of rounds) for (const part of round.parts) add(part, depth + 1, { iteration: round.index });
  }
  add(root, 0);
  return steps;
}

/** `checked` is the program's code before it was folded. */
export function explain(
  executable: Executable,
  checked: Unit,
  variables: Activation | undefined,
  options: EvaluateOptions | undefined,
): Explanation {
  checkActivation(variables);
  const { image } = executable;
  const { settings } = image;
  const [unit] = image.units;
  const linked = (root: Node): Executable => new Executable(new Image([{ ...unit, root }], settings));
  const activation = askingOnce(variables);
  const tape = new Tape();
  const plain = image.hosts.length > 0 ? linked(tape.recording(unit.root)) : executable;
  const outcome = tryEvaluate(plain, activation, options);

  const code = instrument(checked.root, unit.root, unit.source);
  const recorder = new Recorder(code);
  const given = withLimits(settings.limits, ownOption(options, "limits"));
  const stop = !outcome.ok && outcome.error.code === "limit" ? outcome.error : undefined;
  const roomy = { cost: TRACING_COST * outcome.cost + SPARE_COST, memory: 2 * given.memory + SPARE_MEMORY };
  const wanted = stop ? given : { ...given, ...roomy };
  const budget = Math.max(given.cost, DEFAULT_LIMITS.cost);
  const share = Math.min(MAX_SHARE * budget, Math.max(MIN_SHARE * budget, (budget - outcome.cost) / 2));
  const cost = Math.min(wanted.cost, Math.floor(share));
  let stepsLeft = share / STEP_COST;
  const traced = linked(tape.replaying(code.root));
  const seen = trace(
    traced,
    activation,
    { limits: { ...wanted, cost } },
    {
      report: (id, snapshot) => (--stepsLeft < 0 ? currentCall().exceed("cost") : recorder.report(id, snapshot)),
      finish(look) {
        const metTheSameLimit = stop && stepsLeft >= 0 && cost === wanted.cost;
        return toBranch(recorder.finish(), look, metTheSameLimit ? { error: stop } : { truncated: true });
      },
    },
  );

  const root = { ...seen, seen: outcome.ok ? { value: outcome.value } : { error: outcome.error } };
  return Object.defineProperty({ ...outcome, steps: stepsOf(root) }, "toString", {
    value: () => printTree(root, unit.source, new Previews(settings.types)),
  });
}
