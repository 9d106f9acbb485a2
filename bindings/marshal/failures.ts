// Errors that arise on the host. The VM carries them as values, by handle.
import { Fault } from "../../assembly/shared/faults.js";
import { Tag } from "../../assembly/shared/layout.js";
import { messageOf } from "../base/describe.js";
import { type EvalErrorCode, isStackOverflow } from "../base/errors.js";
import { header, setCell } from "../machine/cells.js";
import { keep } from "../machine/handles.js";
import { Interrupt, reserve } from "../machine/meter.js";

export interface Failure {
  readonly code: EvalErrorCode;
  /** For bad input, what follows its path. */
  readonly summary: string;
  readonly cause?: { readonly cause: unknown };
  /** Where bad input lies. Its whole path is looked for only if the error is reported. */
  readonly place?: Place;
}

export interface Place {
  /** None for a variable. */
  readonly owner: unknown;
  readonly key: unknown;
}

/** Reading input is free of charge, so it is the memory limit that ends a long run of failures. */
const FAILURE_BYTES = 640;
/** With an exception and its stack trace. */
const THROWN_BYTES = 4096;

export function writeFailure(cell: number, failure: Failure): void {
  reserve(failure.place && failure.cause ? THROWN_BYTES : FAILURE_BYTES);
  setCell(cell, header(Tag.Error, Fault.Host), 0, keep(failure));
}

export function writeBadInput(cell: number, owner: unknown, key: unknown, summary: string): void {
  writeFailure(cell, { code: "invalid_input", summary, place: { owner, key } });
}

/** A getter, a proxy or a resolver threw. */
export function writeUnreadable(cell: number, owner: unknown, key: unknown, thrown: unknown): void {
  if (thrown instanceof Interrupt || isStackOverflow(thrown)) throw thrown;
  const summary = `could not be read: ${messageOf(thrown)}`;
  writeFailure(cell, { code: "invalid_input", summary, cause: { cause: thrown }, place: { owner, key } });
}
