// The one door through which `src` reaches the machine and the layers above it.
export { currentCall } from "./host/context.js";
export { Opaque, inspect } from "./host/inspect.js";
export { chargeNewZone, zoneOffset } from "./host/time-zones.js";
export { type AsyncOptions, type EvaluateOptions } from "./machine/evaluation.js";
export { Executable } from "./machine/executable.js";
export { type Settled } from "./machine/scratch.js";
export { Style } from "./marshal/from-cell.js";
export { displayName } from "./report/error-messages.js";
export { pathOf } from "./report/input-paths.js";
export { Failed, type Outcome, evaluate, tryEvaluate, valueOf } from "./run/evaluate.js";
export { type Activation, checkActivation } from "./run/lifecycle.js";
export { type MatchResult } from "./run/match.js";
export {
  type Cell,
  Session,
  cellOf,
  choiceOf,
  copyOf,
  exactOf,
  hasFailed,
  holdsNamedRecord,
  hole,
  inSession,
  isListCell,
  isMapCell,
  isOpaqueCell,
  truthOf,
} from "./run/session.js";
export { type Seen, Snapshot, trace } from "./run/trace.js";
