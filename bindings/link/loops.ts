// Emits comprehensions.
import { Cost } from "../../assembly/shared/costs.js";
import { Layout } from "../../assembly/shared/layout.js";
import { Iteration, Op, Reserved } from "../../assembly/shared/opcodes.js";
import { Code, type FoldNode, Form, type LoopNode } from "../code/nodes.js";
import { type Exits, type Label, label } from "./assembler.js";
import type { Emitter } from "./emitter.js";
import type { Path } from "./paths.js";

/** What each element costs before the body does anything. */
export function elementCost(element: Path): number {
  const slots = element.rowSize / Layout.Cell - element.optionalSlots;
  return slots + 2 * Math.max(0, slots - Cost.CheapSlots);
}

/** Evaluates the range and starts the loop. Returns the loop's state. */
function begin(emitter: Emitter, node: LoopNode | FoldNode, mayStopEarly: boolean, held: number, fault: Label): number {
  const { asm } = emitter;
  const state = asm.reserve(Reserved.Loop);
  const mayBatch = emitter.optimize && node.code === Code.Loop && !node.hasKey;
  const flags =
    (mayStopEarly ? Iteration.MayStopEarly : 0) |
    (node.hasKey ? Iteration.WithKeys : 0) |
    (mayBatch ? Iteration.MayBatch : 0);
  asm.owed += Cost.Loop;
  const range = emitter.operand(node.operands[0]);
  asm.emit(
    node.operands[0],
    Op.Begin,
    state,
    range,
    (emitter.plan.elementOf?.get(node) as Path).id,
    flags,
    held,
    fault,
  );
  return state;
}

/** Emits `body` once, with the variables in scope. It must end by jumping, to `next` to go on. */
function repeat(
  emitter: Emitter,
  node: LoopNode | FoldNode,
  state: number,
  done: Label,
  body: (next: Label, key: number) => void,
): void {
  const { asm, scope } = emitter;
  const element = emitter.plan.elementOf?.get(node) as Path;
  const row = asm.push(element.rowSize);
  const key = node.hasKey ? asm.push() : row;
  const next = label();
  const start = label();
  emitter.rows.set(element, row);

  asm.place(next);
  asm.owed += elementCost(element);
  asm.emit(node, Op.Next, state, row, element.rowSize, start, done);
  asm.place(start);
  if (node.hasKey) {
    asm.emit(node, Op.Key, state, 0, key);
    scope.push({ cell: key });
  }
  scope.push({ cell: row });
  body(next, key);
  scope.length -= node.hasKey ? 2 : 1;
}

function skipUnless(emitter: Emitter, node: LoopNode, next: Label, held: number, fault: Label): void {
  if (node.operands.length < 3) return;
  const kept = label();
  emitter.test(node.operands[2], { yes: kept, no: next, held, fault });
  emitter.asm.place(kept);
}

export function emitTestingLoop(emitter: Emitter, node: LoopNode, exits: Exits): void {
  const { asm } = emitter;
  const body = node.operands[1];
  const state = begin(emitter, node, node.form !== Form.ExistsOne, exits.held, exits.fault);
  if (node.form !== Form.ExistsOne) {
    return emitter.absorbing(node, node.form === Form.Exists, exits, (exitsTo, undecided) => {
      repeat(emitter, node, state, undecided, (next) => emitter.test(body, exitsTo(next)));
    });
  }

  const count = asm.push();
  const done = label();
  asm.emit(node, Op.Move, asm.constant(0n), 0, count);
  repeat(emitter, node, state, done, (next) => {
    const found = label();
    emitter.test(body, { yes: found, no: next, held: exits.held, fault: exits.fault });
    asm.place(found);
    asm.emit(node, Op.Count, count, next);
  });
  asm.place(done);
  asm.test(node, Op.EqualLiteral, count, asm.constant(1n), exits);
}

export function emitCollectingLoop(emitter: Emitter, node: LoopNode, out: number): void {
  const { asm } = emitter;
  const { passing } = asm;
  const body = node.operands[1];
  const fault = label();
  const done = label();
  const state = begin(emitter, node, false, passing, fault);
  const result = asm.push(Reserved.ListBuilder);
  if (node.form === Form.List) asm.emit(node, Op.StartList, result, state);
  else asm.emit(node, Op.StartMap, result);
  repeat(emitter, node, state, done, (next, key) => {
    skipUnless(emitter, node, next, passing, fault);
    asm.owed++;
    const op = node.form === Form.List ? Op.Append : node.form === Form.Map ? Op.Insert : Op.Merge;
    asm.emit(body, op, emitter.operand(body), result, next, passing, fault);
    if (op === Op.Insert) asm.add(key);
  });
  asm.place(done);
  asm.emit(node, Op.Move, result, 0, out);
  emitter.takeFault(node, fault, out);
}

export function emitFold(emitter: Emitter, node: FoldNode, out: number): void {
  const { asm } = emitter;
  const fault = label();
  const done = label();
  const state = begin(emitter, node, false, asm.passing, fault);
  emitter.into(node.operands[1], out);
  emitter.scope.push({ cell: out });
  repeat(emitter, node, state, done, (next) => {
    asm.emit(node.operands[2], Op.Move, emitter.operand(node.operands[2]), 0, out);
    asm.jump(node, next);
  });
  emitter.scope.pop();
  asm.place(done);
  emitter.takeFault(node, fault, out);
}
