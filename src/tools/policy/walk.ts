// Visits the nodes of a syntax tree, each with what encloses it.
import type { Expr } from "../../syntax/ast.js";

/** The checker refuses anything deeper, whatever the limits are. */
const MAX_DEPTH = 2000;

export interface Place {
  readonly expr: Expr;
  readonly parent: Place | undefined;
  /** The variables that the parent declares for this operand. */
  readonly names: readonly string[];
  readonly depth: number;
}

/** The operands outside the scope of the node's own variables, those inside it, and the variables. */
function operandsOf(expr: Expr): [outer: Expr[], inner?: Expr[], names?: string[]] {
  switch (expr?.kind) {
    case "select":
    case "has":
      return [[expr.operand]];
    case "call":
      return [expr.target ? [expr.target, ...expr.args] : expr.args];
    case "list":
      return [expr.elements.map(({ value }) => value)];
    case "map":
      return [expr.entries.flatMap(({ key, value }) => [key, value])];
    case "message":
      return [expr.fields.map(({ value }) => value)];
    case "comprehension":
      return [[expr.range], expr.filter ? [expr.filter, expr.body] : [expr.body], expr.variables];
    case "bind":
      return [[expr.value], [expr.body], [expr.name]];
    case "reduce":
      return [[expr.range, expr.initial], [expr.step], [expr.accumulator, ...expr.variables]];
    case "macro":
      return [[expr.expansion]];
    default:
      return [[]];
  }
}

/** Gives each node once, before its operands. The caller may change a node before it asks for the next. */
export function* placesIn(tree: Expr): Generator<Place> {
  const seen = new Set<Expr>();
  const pending: Place[] = [{ expr: tree, parent: undefined, names: [], depth: 0 }];
  for (let place = pending.pop(); place; place = pending.pop()) {
    if (seen.has(place.expr) || place.depth > MAX_DEPTH || !place.expr?.kind) continue;
    seen.add(place.expr);
    yield place;
    const [outer, inner = [], names = []] = operandsOf(place.expr);
    const depth = place.depth + 1;
    for (const expr of outer) pending.push({ expr, parent: place, names: [], depth });
    for (const expr of inner) pending.push({ expr, parent: place, names, depth });
  }
}

/** The place itself, and then each one around it. */
export function enclosing(place: Place): Place[] {
  const places: Place[] = [];
  for (let next: Place | undefined = place; next; next = next.parent) places.push(next);
  return places;
}

/** Whether the name is a macro's variable there. */
export const isBound = (name: string, place: Place): boolean =>
  enclosing(place).some(({ names }) => names.includes(name));
