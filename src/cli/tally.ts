// Counts the failures of a stream by kind, so that a million bad records make a few lines.
import { quote } from "../../bindings/base/describe.js";
import type { CelEvalError } from "../../bindings/base/errors.js";
import { excerptOf, reworded } from "./diagnostics.js";
import type { Place } from "./input/record.js";
import { counted } from "./terminal.js";

interface Kind {
  count: number;
  readonly place: string;
  readonly message: string;
}

export class Tally {
  /** The file that is being read. */
  file = "";
  count = 0;
  /** No key holds any of the data, so there are never many. */
  private readonly kinds = new Map<string, Kind>();

  add({ line, item }: Place, key: string, describe: () => string): void {
    this.count++;
    const kind = this.kinds.get(key);
    if (kind) kind.count++;
    else {
      const place = `line ${line}${item > 0 ? ` (item ${item})` : ""} of ${this.file}`;
      this.kinds.set(key, { count: 1, place, message: describe() });
    }
  }

  /** Errors are of one kind when they have the same code, and come from the same part of the same expression. */
  addError({ line, item }: Place, error: CelEvalError, rule?: string): void {
    const describe = (): string =>
      `${rule === undefined ? "" : `rule ${quote(rule)}: `}${reworded(error.summary)}\n${excerptOf(error)}`;
    if (error.code !== "invalid_json")
      this.add({ line, item }, `${error.code} ${error.start} ${error.end} ${rule}`, describe);
    else this.add({ line: line + error.line - 1, item }, error.summary.includes("`as`") ? "object" : "json", describe);
  }

  /** The first failure, in one line. */
  get first(): string | undefined {
    const [kind] = this.kinds.values();
    return kind?.message.split("\n", 1)[0];
  }

  /** With `isBrief`, the input was one document, which needs no count. */
  summaries(isBrief: boolean): string[] {
    return [...this.kinds.values()].map(({ count, place, message }) =>
      isBrief
        ? `${place}: ${message}`
        : `${counted(count, "record")} failed, ${count > 1 ? "first " : ""}at ${place}: ${message}`,
    );
  }
}
