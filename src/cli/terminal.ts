// Colour, and messages on standard error.
import { isatty } from "node:tty";
import { printable } from "../../bindings/base/source.js";

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, blue: 34, cyan: 36 };

export type Paint = (style: keyof typeof STYLES, text: string) => string;

export enum Stream {
  Input = 0,
  Output = 1,
  Error = 2,
}

export function isTerminal(stream: Stream): boolean {
  return isatty(stream);
}

/** Whether escape sequences may be written to it. */
export function isScreen(stream: Stream): boolean {
  return isTerminal(stream) && process.env.TERM !== "dumb";
}

export function hasColour(stream: Stream): boolean {
  return isScreen(stream) && !process.env.NO_COLOR;
}

export function painter(stream: Stream): Paint {
  return hasColour(stream) ? (style, text) => `\x1b[${STYLES[style]}m${text}\x1b[0m` : (_, text) => text;
}

/** File names and data reach messages, and must not steer the terminal. */
export function printableLines(text: string): string {
  return text.split("\n").map(printable).join("\n");
}

export function complain(message: string): void {
  process.stderr.write(`${painter(Stream.Error)("red", "cel:")} ${printableLines(message)}\n`);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
