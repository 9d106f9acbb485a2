// CEL types as they are inferred from a schema, before the records among them have names.

export type Shape =
  | { readonly kind: "scalar"; readonly name: string }
  | { readonly kind: "list" | "map" | "nullable"; readonly of: Shape }
  | RecordShape;

export interface RecordShape {
  readonly kind: "record";
  /** Counts the records from 0. */
  readonly id: number;
  /** The name that the schema defines it under, if any. */
  readonly definedName: string | undefined;
  /** What to make a name from otherwise, such as the name of the property that has it. */
  readonly nameHint: string;
  readonly description: string | undefined;
  /** May lead back to this record. */
  readonly fields: Map<string, Described>;
}

export interface Described {
  readonly shape: Shape;
  readonly description: string | undefined;
}

export const scalar = (name: string): Shape => ({ kind: "scalar", name });

export const ANY = scalar("dyn");
export const NULL_ONLY = scalar("null_type");

export function nullable(shape: Shape): Shape {
  return shape === ANY || shape === NULL_ONLY || shape.kind === "nullable" ? shape : { kind: "nullable", of: shape };
}

export const withoutNull = (shape: Shape): Shape => (shape.kind === "nullable" ? shape.of : shape);

function join(a: Shape, b: Shape): Shape {
  if (a === b) return a;
  if (a === NULL_ONLY || b === NULL_ONLY) return nullable(a === NULL_ONLY ? b : a);
  if (a.kind === "nullable" || b.kind === "nullable") return nullable(join(withoutNull(a), withoutNull(b)));
  if ("of" in a && "of" in b && a.kind === b.kind) return { kind: a.kind, of: join(a.of, b.of) };
  if (a.kind !== "scalar" || b.kind !== "scalar") return ANY;
  if (a.name === b.name) return a;
  return [a, b].every(({ name }) => name === "int" || name === "number") ? scalar("number") : ANY;
}

/** The narrowest shape that covers them all. */
export function joinAll(shapes: readonly Shape[]): Shape {
  return shapes.length === 0 ? ANY : shapes.reduce(join);
}

/** The type string, with each record written as `nameOf` says. */
export function spellShape(shape: Shape, nameOf: (record: RecordShape) => string): string {
  if (shape.kind === "scalar") return shape.name;
  if (shape.kind === "record") return nameOf(shape);
  const inner = spellShape(shape.of, nameOf);
  return shape.kind === "nullable" ? `${inner}?` : shape.kind === "list" ? `list(${inner})` : `map(string, ${inner})`;
}
