// Lays out text that has places where it may break. Widths are summed once, so the work is linear.

export const INDENT = 2;

interface Measured {
  /** On one line. Infinity if a comment rules that out. */
  readonly width: number;
  /** As far as the first place to break, or all of it. */
  readonly head: number;
  readonly canBreak: boolean;
}

/** The comments between two tokens. */
export interface Comments {
  /** On the line of the token before. */
  readonly trailing: string | undefined;
  /** On lines of their own. An empty one is a blank line. */
  readonly lines: readonly string[];
}

/**
 * When a gap becomes a line break:
 * - `together`: when its group does not fit.
 * - `fill`: when what follows fits on a new line but not on this one, or cannot even begin on this one.
 * - `overflow`: when what follows cannot even begin on this line.
 */
type Breaking = "together" | "fill" | "overflow";

interface Gap extends Measured {
  readonly kind: Breaking;
  readonly space: string;
  readonly comments: Comments | undefined;
  /** Of the line that it starts, beyond its surroundings. */
  readonly indent: number;
}

interface Text extends Measured {
  readonly kind: "text";
  readonly text: string;
}

interface Sequence extends Measured {
  readonly kind: "group" | "indented" | "joined";
  readonly parts: readonly Layout[];
}

export type Layout = Gap | Text | Sequence;

const lengthOf = (line: string): number => [...line].length;

export function text(text: string): Layout {
  const width = lengthOf(text.split("\n", 1)[0]);
  return { kind: "text", text, width, head: width, canBreak: false };
}

export function gap(kind: Breaking, space: string, comments: Comments | undefined, indent = 0): Layout {
  const canBreak = kind !== "overflow" || comments !== undefined;
  const width = comments ? Infinity : space.length;
  return { kind, space, comments, indent, width, head: canBreak ? 0 : width, canBreak };
}

function sequence(kind: Sequence["kind"], parts: readonly Layout[]): Layout {
  let width = 0;
  let head = 0;
  let canBreak = false;
  for (const part of parts) {
    width += part.width;
    if (!canBreak) head += part.head;
    canBreak ||= part.canBreak;
  }
  return { kind, parts, width, head, canBreak };
}

/** Its `together` gaps all break, or none does. */
export const group = (parts: readonly Layout[]): Layout => (parts.length === 1 ? parts[0] : sequence("group", parts));
export const indented = (parts: readonly Layout[]): Layout => sequence("indented", parts);
export const joined = (parts: readonly Layout[]): Layout => sequence("joined", parts);

class Printer {
  readonly output: string[] = [];
  private readonly width: number;
  private column = 0;

  constructor(width: number) {
    this.width = width;
  }

  private write(text: string): void {
    this.output.push(text);
    const lineStart = text.lastIndexOf("\n") + 1;
    this.column = (lineStart > 0 ? 0 : this.column) + lengthOf(text.slice(lineStart));
  }

  /** Deep nesting would otherwise make the text grow with the square of its size. */
  private margin(indent: number): number {
    return Math.min(indent, Math.ceil(this.width * 0.75));
  }

  private newLine(comments: Comments | undefined, indent: number, nextIndent: number): void {
    if (comments?.trailing) this.write(` ${comments.trailing}`);
    for (const line of comments?.lines ?? []) this.write(`\n${line && " ".repeat(this.margin(indent))}${line}`);
    this.write(`\n${" ".repeat(this.margin(nextIndent))}`);
  }

  /** `after` is the width of what must follow `next` on its last line. */
  private breaks({ kind, space, comments }: Gap, next: Layout, indent: number, after: number): boolean {
    if (kind === "together" || comments) return true;
    const room = this.width - this.column - space.length;
    const roomBelow = this.width - this.margin(indent);
    if (next.width + after <= room || roomBelow <= room) return false;
    if (kind === "fill" && next.width + after <= roomBelow) return true;
    const needed = next.canBreak ? next.head : next.width + after;
    return needed > room && (kind === "fill" || needed <= roomBelow || room < 0);
  }

  private printParts(parts: readonly Layout[], indent: number, after: number): void {
    const afters: number[] = Array<number>(parts.length);
    for (let i = parts.length - 1; i >= 0; i--) {
      afters[i] = after;
      after = parts[i].head + (parts[i].canBreak ? 0 : after);
    }
    let deeper = 0;
    for (let i = 0; i < parts.length; i++) {
      const part = parts[i];
      const afterNext = parts.at(i + 2)?.kind === "overflow" ? 0 : afters[i + 1];
      if (!("space" in part)) this.print(part, indent + deeper, afters[i]);
      else if (this.breaks(part, parts[i + 1], indent + part.indent, afterNext)) {
        // Comments before a closing bracket line up with what the bracket holds.
        deeper = Math.max(part.indent, 0);
        this.newLine(part.comments, indent + deeper, indent + part.indent);
      } else this.write(part.space);
    }
  }

  private printFlat(layout: Layout): void {
    if ("parts" in layout) for (const part of layout.parts) this.printFlat(part);
    else this.write(layout.kind === "text" ? layout.text : layout.space);
  }

  print(layout: Layout, indent: number, after: number): void {
    const fits = layout.width < Infinity && this.column + layout.width + after <= this.width;
    if (!("parts" in layout) || (layout.kind === "group" && fits)) this.printFlat(layout);
    else this.printParts(layout.parts, layout.kind === "indented" ? indent + INDENT : indent, after);
  }
}

export function print(layout: Layout, width: number): string {
  const printer = new Printer(width);
  printer.print(layout, 0, 0);
  return printer.output.join("");
}
