// A fold over the syntax tree, from the leaves up.
import { describe } from "../../bindings/base/describe.js";
import { type Expr, type ListElement, type MacroExpr, filterOf, targetOf } from "./ast.js";

type FoldedPart<Part, T> = Part extends Expr
  ? T
  : Part extends readonly (infer Item)[]
    ? FoldedPart<Item, T>[]
    : Part extends ListElement
      ? { [Key in keyof Part]: FoldedPart<Part[Key], T> }
      : Part;

/** A node with a `T` in the place of each child. A macro's child is its expansion; its call stays as it was written. */
export type Folded<Node extends Expr, T> = Node extends MacroExpr
  ? Omit<MacroExpr, "expansion"> & { expansion: T }
  : { [Key in keyof Node]: FoldedPart<Node[Key], T> };

type Handler<Node extends Expr, T> = (node: Folded<Node, T>, original: Node) => T;
type EveryHandler<T> = { [Kind in Expr["kind"]]: Handler<Extract<Expr, { kind: Kind }>, T> };

/** One for each kind of node, or `otherwise` for the kinds that have none. Without its own, a macro gives its expansion. */
export type FoldHandlers<T> = Partial<EveryHandler<T>> &
  ({ otherwise: Handler<Expr, T> } | (Omit<EveryHandler<T>, "macro"> & { otherwise?: Handler<Expr, T> }));

/** Visits the children in the order of the source. */
function mapChildren<T>(node: Expr, map: (child: Expr) => T): Folded<Expr, T> {
  const mapValue = <E extends ListElement>(element: E): Omit<E, "value"> & { value: T } => ({
    ...element,
    value: map(element.value),
  });
  switch (node?.kind) {
    case "literal":
    case "ident":
      return { ...node };
    case "select":
    case "has":
      return { ...node, operand: map(node.operand) };
    case "call": {
      const target = targetOf(node);
      return {
        ...(node as Omit<typeof node, "target">),
        ...(target && { target: map(target) }),
        args: node.args.map((arg) => map(arg)),
      };
    }
    case "list":
      return { ...node, elements: node.elements.map(mapValue) };
    case "map":
      return {
        ...node,
        entries: node.entries.map((entry) => ({ ...entry, key: map(entry.key), value: map(entry.value) })),
      };
    case "message":
      return { ...node, fields: node.fields.map(mapValue) };
    case "comprehension": {
      const filter = filterOf(node);
      const rest: Omit<typeof node, "filter"> = node;
      return { ...rest, range: map(node.range), ...(filter && { filter: map(filter) }), body: map(node.body) };
    }
    case "bind":
      return { ...node, value: map(node.value), body: map(node.body) };
    case "reduce":
      return { ...node, range: map(node.range), initial: map(node.initial), step: map(node.step) };
    case "macro":
      return { ...node, expansion: map(node.expansion) };
    default:
      throw new TypeError(`fold: ${describe(node)} is not a node`);
  }
}

function handle<T>(node: Folded<Expr, T>, original: Expr, handlers: FoldHandlers<T>): T {
  const handler = handlers[node.kind] as Handler<Expr, T> | undefined;
  if (handler) return handler.call(handlers, node, original);
  if (node.kind === "macro") return node.expansion;
  if (handlers.otherwise) return handlers.otherwise(node, original);
  throw new TypeError(`fold: there is no handler for "${node.kind}", and no "otherwise"`);
}

/**
 * What the handlers make of the tree. Each gets its node with the children already folded, and then the node itself.
 * A node that a macro uses twice is folded once.
 */
export function fold<T>(ast: Expr, handlers: FoldHandlers<T>): T {
  const results = new Map<Expr, T>();
  const entered = new Set<Expr>();
  // An expansion can be deeper than the call stack.
  const pending = [{ node: ast, isReady: false }];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { node, isReady } = next;
    if (results.has(node)) continue;
    if (isReady) {
      const folded = mapChildren(node, (child) => results.get(child) as T);
      results.set(node, handle(folded, node, handlers));
      continue;
    }
    if (entered.has(node)) throw new TypeError("fold: the tree contains itself");
    entered.add(node);
    const children: Expr[] = [];
    mapChildren(node, (child) => children.push(child));
    pending.push({ node, isReady: true });
    for (const child of children.reverse()) pending.push({ node: child, isReady: false });
  }
  return results.get(ast) as T;
}
