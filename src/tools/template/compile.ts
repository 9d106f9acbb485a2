// Compiles all the placeholders of a template into one program, so that a render is one evaluation.
import { Kind } from "../../../assembly/shared/layout.js";
import { CelCompileError } from "../../../bindings/base/errors.js";
import { Code, type HostTarget, type Node, type Unit, constantNode } from "../../../bindings/code/nodes.js";
import { DYN, type Type, createType } from "../../../bindings/code/type.js";
import { type Compiler, guarded } from "../../compile/compiler.js";
import { foldConstants } from "../../compile/fold.js";
import { compilePatterns } from "../../compile/patterns.js";
import type { Outline, Slot } from "./outline.js";
import { issuesOf, placeIssue, placeholderAt } from "./places.js";

const expressionOf = ({ text, start, end }: Slot): string => text.slice(start, end);

function moved(node: Node, by: number): Node {
  const operands = node.operands.map((operand) => moved(operand, by));
  return { ...node, operands, start: node.start + by, end: node.end + by };
}

/** Throws a `CelCompileError` with the issues of every slot. */
function checkSlots(compiler: Compiler, outline: Outline): Unit[] {
  const units: Unit[] = [];
  for (const slot of outline.slots) {
    try {
      guarded(expressionOf(slot), (issues) => {
        const unit = compiler.check(compiler.parse(issues), issues, { isLenient: false, expected: undefined });
        units.push({ ...unit, root: moved(unit.root, slot.offset) });
      });
    } catch (thrown) {
      outline.report(thrown, slot);
    }
  }
  outline.throwIfAny();
  return units;
}

/** The program gives a record with a field for each slot, by its number. `inserters` has one for each slot too. */
export function compileSlots(
  compiler: Compiler,
  outline: Outline,
  inserters: readonly (HostTarget | undefined)[],
): Unit {
  const { slots } = outline;
  const { settings } = compiler;
  const fields = new Map<string, Type>();
  const operands = checkSlots(compiler, outline).flatMap(({ root, type }, i): Node[] => {
    const target = inserters[i];
    const { start, end } = root;
    const key = constantNode(String(i), root);
    fields.set(String(i), target ? DYN : type);
    if (!target) return [key, root];
    const operands = [root, constantNode(BigInt(slots[i].beside), root)];
    return [key, { code: Code.Call, operands, start, end, name: target.overload.name, targets: [target] }];
  });
  const source = slots.map(expressionOf).join("\n");
  const root: Node = { code: Code.Map, operands, start: 0, end: 0, optional: slots.map(() => false) };
  const unit = { source, root, type: createType(Kind.Record, "", [], fields) };
  try {
    return guarded(source, (issues) => {
      const folded = settings.optimize ? foldConstants(unit, settings) : root;
      return { ...unit, root: compilePatterns(folded, issues, settings.limits) };
    });
  } catch (thrown) {
    throw new CelCompileError(
      issuesOf(thrown).map((issue) => {
        const place = placeholderAt(slots, issue.start);
        return placeIssue(issue, place, place.offset);
      }),
    );
  }
}
