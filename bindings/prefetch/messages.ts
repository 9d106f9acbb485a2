// Prefetches a message's fields, as `plain.ts` does an object's. What would be charged is left pending.
import { Kind, Layout, Tag } from "../../assembly/shared/layout.js";
import type { FreeField, MessageAccess, Type } from "../code/type.js";
import { setCell } from "../machine/cells.js";
import { current } from "../machine/evaluation.js";
import { keep } from "../machine/handles.js";
import { memory } from "../machine/memory.js";
import { Reader } from "./reader.js";

type ReadChild = (child: Reader, value: unknown, row: number) => boolean;

interface Fields {
  readonly type: Type;
  readonly readers: readonly (readonly [Reader, FreeField])[];
}

/** A dyn path may meet any number of types. The fields of those after these are read when they are used. */
const MAX_TYPES = 16;
const prepared = new WeakMap<Reader, Fields[]>();

function prepare(parent: Reader, type: Type, message: MessageAccess): Fields {
  const readers: [Reader, FreeField][] = [];
  for (const path of parent.path.children.values()) {
    const field = message.freeField(path.key);
    if (field) readers.push([new Reader(current.executable, path, field.type), field]);
  }
  return { type, readers };
}

function fieldsOf(parent: Reader, type: Type, message: MessageAccess): Fields | undefined {
  let known = prepared.get(parent);
  if (!known) prepared.set(parent, (known = []));
  for (let i = 0; i < known.length; i++) if (known[i].type === type) return known[i];
  return known.length < MAX_TYPES ? known[known.push(prepare(parent, type, message)) - 1] : undefined;
}

/** Returns whether the value is a message that fits, and is now in its slot. The descendants are marked unread already. */
export function readMessage(reader: Reader, value: unknown, row: number, readChild: ReadChild): boolean {
  if (typeof value !== "object" || value === null) return false;
  if (current.image.settings.types.adapts(value)) return false;
  const type = reader.kind === Kind.Dyn ? current.image.settings.types.messageTypeOf(value) : reader.type;
  const host = type?.host;
  if (!type || !host?.message || !host.is(value)) return false;
  setCell((row + reader.value) << 2, Tag.Object, 0, 0, keep(value));
  keep(type);
  const readers = reader.unread.length > 0 ? fieldsOf(reader, type, host.message)?.readers : undefined;
  for (let i = 0; readers && i < readers.length; i++) {
    const [child, field] = readers[i];
    const member = child.isRead ? field.get(value) : undefined;
    if (member !== undefined) readChild(child, member, row);
    if (child.test >= 0) memory.i32[row + child.test] = field.has(value) ? Layout.True : Layout.False;
  }
  return true;
}
