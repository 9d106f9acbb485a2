// Begins a run of the current program on its input: the variables, or a JSON document.
import { PlanId, State } from "../../assembly/shared/layout.js";
import { describe } from "../base/describe.js";
import { builtinClass } from "../base/objects.js";
import { ownOption } from "../base/options.js";
import type { Type } from "../code/type.js";
import { typesWithin } from "../link/plan.js";
import { lowOf, sizeOf } from "../machine/cells.js";
import { type JsonOptions, current } from "../machine/evaluation.js";
import type { Executable } from "../machine/executable.js";
import { allocateCells, memory } from "../machine/memory.js";
import { decodeAt, writeString } from "../marshal/strings.js";
import { prefetchActivation } from "../prefetch/prefetch.js";

/** JSON as text, or as UTF-8 bytes. */
export type JsonInput = string | Uint8Array | ArrayBuffer;

function holdsOpaque(variables: Type): boolean {
  return [...typesWithin(variables)].some(({ host }) => host !== undefined && host.message === undefined);
}

/** Checks the arguments, and has the image's next load include the JSON reader's tables. */
export function expectJson(executable: Executable, document: JsonInput): string | Uint8Array {
  if (!executable.readsJson) {
    executable.readsJson = true;
    executable.epoch = -1;
    executable.parsesJsonOnHost =
      executable.image.settings.types.inspectsPlainObjects && holdsOpaque(executable.image.access.variables);
  }
  if (typeof document === "string" || document instanceof Uint8Array) return document;
  const name = typeof document === "object" && document !== null ? builtinClass(document) : "";
  if (name === "ArrayBuffer" || name === "Uint8Array") return new Uint8Array(document);
  throw new TypeError(`A JSON document is a string or a Uint8Array, not ${describe(document)}`);
}

/** Fills the plan's slots from the document. */
function readDocument(document: string | Uint8Array): void {
  const { exports } = memory;
  const { executable } = current;
  const { activation, variables } = executable.image.access;
  const name = ownOption(current.options as JsonOptions | undefined, "as");
  let start: number;
  let size = document.length;
  if (typeof document === "string") {
    const cell = allocateCells(1);
    writeString(cell, document, 0, 1);
    start = lowOf(cell);
    size = sizeOf(cell);
  } else {
    start = exports.allocate(size + 1);
    memory.u8.set(document, start);
  }
  memory.i32[State.JsonSurrogates >> 2] = Number(typeof document === "string");
  if (name === undefined) exports.readJson(start, size, PlanId.Activation, executable.shared.typeId(variables));
  else
    exports.readJson(
      start,
      size,
      activation.children.get(name)?.id ?? PlanId.None,
      executable.shared.typeId(variables.fields?.get(name) ?? variables),
    );
  if (!executable.parsesJsonOnHost) return;
  const parsed: unknown = JSON.parse(decodeAt(start, size).replace(/^\ufeff/, ""));
  current.activation = name === undefined ? parsed : { [name]: parsed };
  prefetchActivation(executable, current.activation);
}

/** Begins every run: fills the slots from the document, or else from the activation. The meter then stands at zero. */
export function beginRun(document?: string | Uint8Array): void {
  memory.exports.begin(current.frame);
  if (document === undefined) prefetchActivation(current.executable, current.activation);
  else readDocument(document);
}

/** As `beginRun` on the activation and then a run from the start, but with one call into the VM. */
export function runFromStart(executable: Executable, activation: unknown): number {
  prefetchActivation(executable, activation);
  return memory.exports.evaluate(current.frame);
}
