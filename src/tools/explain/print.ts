// An evaluation's tree as text.
import { shorten } from "../../../bindings/base/describe.js";
import { type Span, printable } from "../../../bindings/base/source.js";
import type { Seen } from "../../../bindings/internal.js";
import type { Previews } from "./preview.js";
import { Weight } from "./recorder.js";

/** A subexpression. One that was not evaluated has no `seen`. */
export interface Branch extends Span {
  readonly seen: Seen | undefined;
  readonly parts: Branch[];
  /** Of a loop: the iterations that were kept, and the number of all. */
  readonly rounds: Round[];
  count: number;
}

export interface Round {
  readonly index: number;
  readonly weight: Weight;
  readonly variables: readonly Seen[];
  readonly parts: readonly Branch[];
}

const MAX_LINES = 400;
const MAX_ROUNDS = 3;
/** A longer chain shows its beginning, and the operands around the one that ended it. */
const MAX_PARTS = 40;
const TEXT_WIDTH = 80;
const ERROR_WIDTH = 160;

/** Given the indentation of its first line and of the others, it adds its lines. */
type Printer = (first: string, rest: string) => void;

const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

function weightiest(rounds: readonly Round[]): Round[] {
  const most = rounds.reduce((weight, round) => Math.max(weight, round.weight), Weight.Ordinary);
  return rounds.filter(({ weight }) => weight === most).slice(0, MAX_ROUNDS);
}

export function printTree(root: Branch, source: string, previews: Previews): string {
  const lines: string[] = [];

  function line(text: () => string, children: () => Printer[] = () => []): Printer {
    return (first, rest) => {
      if (lines.length >= MAX_LINES) return void (lines[MAX_LINES] = "…");
      lines.push(first + printable(text()).replace(/[\u2028\u2029]/g, "\ufffd"));
      children().forEach((print, i, all) =>
        i < all.length - 1 ? print(`${rest}├─ `, `${rest}│  `) : print(`${rest}└─ `, `${rest}   `),
      );
    };
  }

  function outcome({ value, error, truncated }: Seen): string {
    if (error) return `error: ${shorten(error.summary, ERROR_WIDTH)}`;
    return truncated && value === undefined ? "…" : previews.of(value);
  }

  function label({ start, end, seen }: Branch): string {
    const lines = source.slice(start, Math.min(end, start + 20 * TEXT_WIDTH)).split(/[\r\n]+/);
    const text = shorten(lines.map((each) => each.trim()).join(" "), TEXT_WIDTH);
    return seen ? `${text}  →  ${outcome(seen)}` : `${text}  (not evaluated)`;
  }

  const leftOut = (count: number, noun: string): Printer[] =>
    count > 0 ? [line(() => `… ${plural(count, noun)}`)] : [];

  function parts(all: readonly Branch[]): Printer[] {
    if (all.length <= MAX_PARTS) return all.map(branch);
    const skipped = all.map(({ seen }) => seen !== undefined).lastIndexOf(true) + 1;
    const failed = all.findIndex(({ seen }) => seen?.error);
    const last = skipped > 0 && skipped < all.length ? skipped - 1 : failed >= 0 ? failed : all.length - 1;
    const head = Math.min(MAX_ROUNDS, last);
    const shown = all.slice(last, last + 2);
    return [
      ...all.slice(0, head).map(branch),
      ...leftOut(last - head, "other operand"),
      ...shown.map(branch),
      ...leftOut(all.length - last - shown.length, "other operand"),
    ];
  }

  function round({ index, variables, parts: own }: Round): Printer {
    return line(
      () => `#${index}: ${variables.map(outcome).join(", ")}`,
      () => parts(own),
    );
  }

  function branch(own: Branch): Printer {
    const rounds = weightiest(own.rounds);
    return line(
      () => label(own),
      () => [...parts(own.parts), ...rounds.map(round), ...leftOut(own.count - rounds.length, "other iteration")],
    );
  }

  branch(root)("", "");
  return lines.join("\n");
}
