import { Kind, Tag } from "../../assembly/shared/layout.js";
import type { Type } from "../code/type.js";

export const tagBits = (...tags: Tag[]): number => tags.reduce((set, tag) => set | (1 << tag), 0);

const TAGS: Partial<Record<Kind, number>> = {
  [Kind.Null]: tagBits(Tag.Null),
  [Kind.Bool]: tagBits(Tag.Bool),
  [Kind.Int]: tagBits(Tag.Int, Tag.Adaptive),
  [Kind.Uint]: tagBits(Tag.Uint, Tag.Adaptive),
  [Kind.Double]: tagBits(Tag.Double, Tag.Adaptive),
  [Kind.Number]: tagBits(Tag.Int, Tag.Uint, Tag.Double, Tag.Adaptive),
  [Kind.String]: tagBits(Tag.String),
  [Kind.Bytes]: tagBits(Tag.Bytes),
  [Kind.Timestamp]: tagBits(Tag.Timestamp),
  [Kind.Duration]: tagBits(Tag.Duration),
  [Kind.Type]: tagBits(Tag.Type),
  [Kind.List]: tagBits(Tag.List),
  [Kind.Map]: tagBits(Tag.Map),
  [Kind.Optional]: tagBits(Tag.Optional),
  [Kind.Record]: tagBits(Tag.Map),
  [Kind.Host]: tagBits(Tag.Object),
};

/** The set of tags that a value of this type may have. Whether null fits is for `takesNull` to say. */
export function tagsFor(type: Type | undefined): number {
  if (type === undefined) return 0;
  return type.kind === Kind.Wrapper
    ? tagsFor(type.params[0]) | tagBits(Tag.Null)
    : (TAGS[type.kind] ?? -1) |
        (type.kind === Kind.Record || type.kind === Kind.Host || type.nonNull ? 1 << Tag.Null : 0);
}
