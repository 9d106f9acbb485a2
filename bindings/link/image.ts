// Links compiled expressions into one image, which any instance of the VM can load.
import { Builtin } from "../../assembly/shared/builtins.js";
import { Kind } from "../../assembly/shared/layout.js";
import { Op, Reserved } from "../../assembly/shared/opcodes.js";
import { Code, type HostTarget, type Node, type Settings, type Unit, soleBuiltin } from "../code/nodes.js";
import type { Static } from "./assembler.js";
import { Emitter, literalCost } from "./emitter.js";
import { LONG_LIST, type Path, Plan, asLiteralTest, isIndexable } from "./plan.js";
import { findShared } from "./sharing.js";

/** A rule that is false unless the value at `path` is one of `literals`, and then costs `cost`. */
export interface Guard {
  readonly path: Path;
  readonly literals: readonly unknown[];
  readonly cost: number;
}

function guardOf(root: Node, emitter: Emitter): Guard | undefined {
  let opening = root;
  let cost = 1;
  for (; opening.code === Code.And; cost++) opening = opening.operands[0];
  const test = soleBuiltin(opening) === Builtin.NotEqual ? undefined : asLiteralTest(opening);
  const path = test && test.subject.code !== Code.Has ? emitter.plan.pathOf.get(test.subject) : undefined;
  if (!test || !path || test.literals.length >= LONG_LIST || !test.literals.every(isIndexable)) return undefined;
  return { path, literals: test.literals, cost: cost + emitter.pathCost(test.subject) + literalCost(test) };
}

/** Linked code. It never changes; what the runtime caches about it is in an `Executable`. */
export class Image {
  readonly units: readonly Unit[];
  readonly settings: Settings;
  /** Whether a bool is a result of the right type. */
  readonly takesBool: boolean;
  readonly plan: Plan;
  readonly code: readonly number[];
  /** The first word of each unit. */
  readonly entries: number[] = [];
  /** Of a rule set, one for each unit. */
  readonly guards: (Guard | undefined)[] | undefined;
  readonly maxGuardCost: number;
  readonly statics: readonly Static[];
  readonly staticSize: number;
  /** The code follows the frame. */
  readonly frameSize: number;
  readonly hosts: readonly HostTarget[];
  /** The cell of each string that some path is compared with. */
  readonly literalCells = new Map<string, number>();
  readonly starts: readonly number[];
  readonly sites: readonly Node[];

  constructor(units: readonly Unit[], settings: Settings, isRuleSet = false) {
    this.units = units;
    this.settings = settings;
    this.takesBool = units.every(({ type }) => type.kind === Kind.Bool || type.kind === Kind.Dyn);
    const roots = units.map((unit) => unit.root);
    this.plan = new Plan(roots, settings.optimize);
    const emitter = new Emitter(this.plan, settings.optimize);
    const { asm } = emitter;
    if (isRuleSet && settings.optimize) {
      emitter.shared = new Map();
      for (const group of findShared(roots)) {
        const cell = asm.reserve(Reserved.Shared);
        for (const node of group) emitter.shared.set(node, cell);
      }
    }
    for (const root of roots) {
      this.entries.push(asm.words.length);
      emitter.expression(root, isRuleSet ? Op.EndRule : Op.Return, isRuleSet);
    }
    for (const path of this.plan.paths)
      for (const literal of path.literals ?? []) this.literalCells.set(literal, asm.constant(literal));
    this.guards = isRuleSet ? roots.map((root) => (settings.optimize ? guardOf(root, emitter) : undefined)) : undefined;
    this.maxGuardCost = this.guards?.reduce((most, guard) => Math.max(most, guard?.cost ?? 0), 0) ?? 0;
    this.code = asm.finish();
    this.statics = asm.statics;
    this.staticSize = asm.staticSize;
    this.frameSize = asm.frameSize;
    this.hosts = emitter.hosts;
    this.starts = asm.starts;
    this.sites = asm.sites;
  }

  /** The node of the instruction that starts at this word. */
  siteAt(word: number): Node | undefined {
    let low = 0;
    for (let high = this.starts.length; high - low > 1;) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] <= word) low = middle;
      else high = middle;
    }
    return this.starts[low] === word ? this.sites[low] : undefined;
  }
}
