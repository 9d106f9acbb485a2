import { Kind, Tag } from "../../assembly/shared/layout.js";
import type { Type } from "../types/type.js";

const bits = (...tags: Tag[]): number => tags.reduce((set, tag) => set | (1 << tag), 0);

const TAGS: Partial<Record<Kind, number>> = {
  [Kind.Null]: bits(Tag.Null),
  [Kind.Bool]: bits(Tag.Bool),
  [Kind.Int]: bits(Tag.Int, Tag.Adaptive),
  [Kind.Uint]: bits(Tag.Uint, Tag.Adaptive),
  [Kind.Double]: bits(Tag.Double, Tag.Adaptive),
  [Kind.String]: bits(Tag.String),
  [Kind.Bytes]: bits(Tag.Bytes),
  [Kind.Timestamp]: bits(Tag.Timestamp),
  [Kind.Duration]: bits(Tag.Duration),
  [Kind.Type]: bits(Tag.Type),
  [Kind.List]: bits(Tag.List),
  [Kind.Map]: bits(Tag.Map),
  [Kind.Optional]: bits(Tag.Optional),
  [Kind.Record]: bits(Tag.Map),
  [Kind.Host]: bits(Tag.Object),
};

/** The set of tags that a value of this type may have. Whether null fits is for `takesNull` to say. */
export function tagsFor(type: Type | undefined): number {
  if (type === undefined) return 0;
  return type.kind === Kind.Wrapper
    ? tagsFor(type.params[0]) | bits(Tag.Null)
    : (TAGS[type.kind] ?? -1) | (type.kind >= Kind.Record ? 1 << Tag.Null : 0);
}
