// A line on standard error that tells how far a long stream has come. Only a terminal gets it.
import { shorten } from "../../bindings/base/describe.js";
import { printable } from "../../bindings/base/source.js";
import { statOf } from "./input/files.js";
import type { Tally } from "./tally.js";
import { Stream, counted, isScreen, isTerminal, painter } from "./terminal.js";

/** In milliseconds. A short run shows nothing, unless its files are large. */
const FIRST_DELAY = 500;
const INTERVAL = 100;
const LARGE = 20e6;
const CLEAR_LINE = "\r\x1b[K";

function megabytes(bytes: number): string {
  return (bytes / 1e6).toFixed(1);
}

export class Progress {
  bytes = 0;
  records = 0;
  private readonly tally: Tally;
  /** Not known of a pipe. */
  private readonly total: number;
  private readonly sharesScreen = isTerminal(Stream.Output);
  private timer: NodeJS.Timeout | undefined;
  private isShown = false;

  constructor(paths: readonly string[], tally: Tally) {
    this.tally = tally;
    const stats = paths.map(statOf);
    this.total = stats.reduce((sum, stat) => sum + (stat?.isFile() ? stat.size : NaN), 0);
    // Someone who types the records needs the line for that.
    if (isScreen(Stream.Error) && !stats.some((stat) => stat?.isCharacterDevice()))
      this.showAfter(this.total > LARGE ? 0 : FIRST_DELAY);
  }

  private showAfter(delay: number): void {
    this.timer = setTimeout(() => {
      this.show();
      this.showAfter(INTERVAL);
    }, delay).unref();
  }

  private show(): void {
    const { bytes, total, tally } = this;
    const share = `${Math.min(100, Math.floor((100 * bytes) / total))}%`;
    const parts = [
      total > 0 ? `${share} of ${megabytes(total)} MB` : `${megabytes(bytes)} MB`,
      counted(this.records, "record"),
      ...(tally.count > 0 ? [`${tally.count} failed: ${tally.first}`] : []),
    ];
    const line = shorten(printable(parts.join(", ")), (process.stderr.columns || 80) - 1);
    process.stderr.write(CLEAR_LINE + painter(Stream.Error)("dim", line));
    this.isShown = true;
  }

  hide(): void {
    if (this.isShown) process.stderr.write(CLEAR_LINE);
    this.isShown = false;
  }

  makeWayForOutput(): void {
    if (this.sharesScreen) this.hide();
  }

  stop(): void {
    clearTimeout(this.timer);
    this.hide();
  }
}
