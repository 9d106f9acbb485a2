// Lays out instructions, jumps and the cells of a frame.
import { Frame, Layout } from "../../assembly/shared/layout.js";
import { Jump, Op, Reserved } from "../../assembly/shared/opcodes.js";
import type { Node } from "../code/nodes.js";
import type { Shape } from "./shapes.js";

export interface Label {
  /** Index of a word. */
  at: number;
}

/** Where a test goes. A fault, which includes an operand that is no bool, is first put in `held`. */
export interface Exits {
  readonly yes: Label;
  readonly no: Label;
  readonly held: number;
  readonly fault: Label;
}

/** Something that is written among the statics when the program is loaded. */
export type Static =
  | { readonly cell: number; readonly kind: "value"; readonly value: unknown }
  | { readonly cell: number; readonly kind: "set"; readonly value: readonly unknown[] }
  | { readonly cell: number; readonly kind: "shape"; readonly value: Shape; readonly id: number }
  /** Followed by a cell with the pattern's text. */
  | { readonly cell: number; readonly kind: "matcher"; readonly value: Int32Array; readonly source: string };

const MAX_COST = 0xffffff;

export const label = (): Label => ({ at: -1 });

export class Assembler {
  readonly words: number[] = [];
  /** Where each instruction starts, and the node that it came from. */
  readonly starts: number[] = [];
  readonly sites: Node[] = [];
  readonly statics: Static[] = [];
  /** Statics lie below the frame. */
  staticSize = 0;
  /** The operand stack lies above the slots. Its depth is known here, so instructions name its cells. */
  top: number;
  frameSize: number;
  /** Charged by the next instruction. */
  owed = 0;
  /** Holds a fault that the very next instruction takes. */
  readonly passing: number = this.reserve(Reserved.Held);
  private readonly constants = new Map<unknown, number>();
  private readonly jumps: { word: number; from: number; to: Label; isFast: boolean }[] = [];

  constructor(slotSize: number) {
    this.top = this.frameSize = Frame.Slots + slotSize;
  }

  reserve(size: number): number {
    this.staticSize += size;
    return -this.staticSize;
  }

  push(size: number = Layout.Cell): number {
    const cell = this.top;
    this.top += size;
    if (this.top > this.frameSize) this.frameSize = this.top;
    return cell;
  }

  constant(value: unknown): number {
    let cell = this.constants.get(value);
    if (cell === undefined) {
      this.constants.set(value, (cell = this.reserve(Layout.Cell)));
      this.statics.push({ cell, kind: "value", value });
    }
    return cell;
  }

  place(label: Label): void {
    label.at = this.words.length;
  }

  emit(site: Node, op: Op, ...operands: (number | Label)[]): void {
    this.starts.push(this.words.length);
    this.sites.push(site);
    this.words.push(op | (Math.min(this.owed, MAX_COST) << 8));
    this.owed = 0;
    for (const operand of operands) this.add(operand);
  }

  /** Adds a word to the last instruction. */
  add(operand: number | Label, isFast = false): void {
    if (typeof operand === "number") this.words.push(operand);
    else
      this.jumps.push({ word: this.words.push(0) - 1, from: this.starts[this.starts.length - 1], to: operand, isFast });
  }

  test(site: Node, op: Op, a: number, b: number, { yes, no, held, fault }: Exits): void {
    this.emit(site, op, a, b);
    this.add(yes, true);
    this.add(no, true);
    this.add(yes);
    this.add(no);
    this.add(held);
    this.add(fault);
  }

  jump(site: Node, to: Label): void {
    this.emit(site, Op.Jump, 0, to);
  }

  /** Fills in the jumps. Until an error is held back, ClearError and PropagateError only jump, so fast jumps go past them. */
  finish(): readonly number[] {
    const { words } = this;
    // The VM reads two operands of the last instruction, whether it has them or not.
    words.push(0, 0, 0, 0);
    for (const { word, from, to } of this.jumps) words[word] = (to.at - from) * 4;
    // From the last back, so that a run of forward jumps is already short when it is met.
    for (let i = this.jumps.length - 1; i >= 0; i--) {
      const { word, from, to, isFast } = this.jumps[i];
      let at = to.at;
      while (words[at] === Op.Jump || (isFast && (words[at] === Op.ClearError || words[at] === Op.PropagateError)))
        at += words[at + Jump.To / 4] / 4;
      words[word] = (at - from) * 4;
    }
    return words.slice();
  }
}
