// Links compiled expressions into one image, which any instance of the VM can load.
import { Builtin } from "../../assembly/shared/builtins.js";
import { Frame } from "../../assembly/shared/layout.js";
import { Op, Reserved } from "../../assembly/shared/opcodes.js";
import { Code, type Node, type Settings, type Unit, soleBuiltin } from "../code/nodes.js";
import { SIMPLE_TYPES } from "../code/type.js";
import type { Static } from "./assembler.js";
import { Emitter, literalCost } from "./emitter.js";
import type { HostFunction } from "./host-functions.js";
import { type AccessPlan, internPlan } from "./paths.js";
import { LONG_LIST, Plan, asLiteralTest, isIndexable } from "./plan.js";
import type { Shape } from "./shapes.js";
import { findShared } from "./sharing.js";

/** A rule that is false unless the value in the slot at offset `slot` is one of `literals`, and then costs `cost`. */
export interface Guard {
  readonly slot: number;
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
  return {
    slot: Frame.Slots + path.value,
    literals: test.literals,
    cost: cost + emitter.pathCost(test.subject) + literalCost(test),
  };
}

const NONE: readonly never[] = [];

/** An array that has grown has room to spare, which thousands of kept programs would pay for. */
const trimmed = <T>(items: readonly T[]): readonly T[] => (items.length === 0 ? NONE : items.slice());

/** Linked code. It never changes; what the runtime caches about it is in an `Executable`. */
export class Image {
  readonly units: readonly Unit[];
  readonly settings: Settings;
  /** Shared with the other images that read the same. */
  readonly access: AccessPlan;
  /** The strings that the plan's paths are compared with. */
  readonly literals: readonly string[];
  readonly code: readonly number[];
  /** The first word of each unit. */
  readonly entries: readonly number[];
  /** Of a rule set, one for each unit. */
  readonly guards: (Guard | undefined)[] | undefined;
  readonly maxGuardCost: number;
  readonly statics: readonly Static[];
  readonly staticSize: number;
  /** The code follows the frame. */
  readonly frameSize: number;
  readonly hosts: readonly HostFunction[];
  readonly shapes: readonly Shape[];
  /** Where each instruction starts, and the node that it came from. */
  readonly starts: readonly number[];
  readonly sites: readonly Node[];
  #plan: Plan | undefined;

  constructor(units: readonly Unit[], settings: Settings, isRuleSet = false) {
    this.units = units;
    this.settings = settings;
    const plan = new Plan(units, settings.optimize);
    const emitter = new Emitter(plan, settings.optimize);
    const { asm } = emitter;
    if (isRuleSet && settings.optimize) {
      emitter.shared = new Map();
      for (const group of findShared(units.map(({ root }) => root))) {
        const cell = asm.reserve(Reserved.Shared);
        for (const node of group) emitter.shared.set(node, cell);
      }
    }
    this.entries = units.map(({ root }) => {
      const entry = asm.words.length;
      emitter.expression(root, isRuleSet ? Op.EndRule : Op.Return, isRuleSet);
      return entry;
    });
    this.guards = isRuleSet
      ? units.map(({ root }) => (settings.optimize ? guardOf(root, emitter) : undefined))
      : undefined;
    this.maxGuardCost = this.guards?.reduce((most, guard) => Math.max(most, guard?.cost ?? 0), 0) ?? 0;

    this.code = asm.finish();
    this.staticSize = asm.staticSize;
    this.frameSize = asm.frameSize;
    this.literals = trimmed(plan.literals);
    this.statics = trimmed(asm.statics);
    this.hosts = trimmed(emitter.hosts);
    this.shapes = trimmed(emitter.shapes);
    this.starts = trimmed(asm.starts);
    this.sites = trimmed(asm.sites);
    const resultTypes = this.hosts.map(({ result }) => result).filter((type) => !SIMPLE_TYPES.includes(type));
    const { activation, variables, paths } = plan;
    this.access = internPlan({ activation, variables, paths }, resultTypes, settings);
  }

  /** Which nodes are which paths. Only errors and tools need that, so it is worked out again for them. */
  get plan(): Plan {
    return (this.#plan ??= new Plan(this.units, this.settings.optimize));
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
