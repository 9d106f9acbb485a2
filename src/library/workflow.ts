// Functions that read the evaluation's private `context`. None is pure.
import { visibleMember } from "../../bindings/base/objects.js";
import type { Call, FunctionDeclaration, Implementation } from "../../bindings/code/declarations.js";
import { inspect } from "../../bindings/internal.js";
import type { Extension } from "../check/extension.js";
import { isBlank, memberOf, parsePath, valueAt } from "./data/paths.js";
import { hosted, hostedOverloads, unbounded } from "./data/rows.js";
import { type Entry, asWhole, elementAt, mapOfEntries, numericOf } from "./data/values.js";
import { helpers } from "./helpers.js";

/** The keys that an expression may see. Under `true`, it sees all that there is. */
type Shape = true | { readonly [key: string]: Shape };

const SAFE_ERROR: Shape = { code: true, user_message: true, retryable: true };
const STEP: Shape = { data: true, status: true, executionContext: { status: true, safeError: SAFE_ERROR } };

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

/** The keys are this file's own, so a class's getters count, as they do for a declared type. */
function field(owner: unknown, key: string): unknown {
  return isObject(owner) ? visibleMember(owner, key, true) : undefined;
}

function visiblePart(call: Call, value: unknown, shape: Shape): unknown {
  if (shape === true || value === undefined) return value;
  if (!isObject(value)) return null;
  const entries = Object.entries(shape).map(([key, inner]): Entry => [
    key,
    visiblePart(call, field(value, key), inner),
  ]);
  const present = entries.filter(([, member]) => member !== undefined);
  return mapOfEntries(call, present);
}

function stepAt(call: Call, position: unknown): unknown {
  const index = asWhole(position, "the position");
  const steps = field(call.context, "steps");
  return Array.isArray(steps) && index >= 0 && index < steps.length ? elementAt(steps, index) : undefined;
}

function step(this: Call, position: unknown): unknown {
  return visiblePart(this, stepAt(this, position), STEP) ?? null;
}

function stepOk(this: Call, position: unknown): boolean {
  const found = stepAt(this, position);
  if (field(field(found, "executionContext"), "status") !== "completed") return false;
  return Number(numericOf(inspect(field(found, "status") ?? 200))) === 200;
}

function stepData(this: Call, position: unknown, path = "", fallback: unknown = null): unknown {
  const value = valueAt(this, field(stepAt(this, position), "data"), parsePath(this, path));
  return value === undefined ? fallback : value;
}

function stepError(this: Call, position: unknown): unknown {
  return visiblePart(this, field(field(stepAt(this, position), "executionContext"), "safeError"), SAFE_ERROR) ?? null;
}

function stepHasContent(this: Call, position: unknown, path: string): boolean {
  return stepOk.call(this, position) && !isBlank(this, stepData.call(this, position, path));
}

function getContext(this: Call): unknown {
  return field(this.context, "execution") ?? null;
}

function getRoot(this: Call): unknown {
  return field(this.context, "root") ?? null;
}

function getTool(this: Call, name: string): unknown {
  return memberOf(this, field(this.context, "tools") ?? null, name) ?? null;
}

function reading(impl: Implementation, description: string, example: string, isBounded = false): FunctionDeclaration {
  return hosted(impl, description, example, { pure: false, cost: 10, ...(!isBounded && { estimate: unbounded }) });
}

function createWorkflow(): Extension {
  return {
    name: "workflow",
    requires: [helpers],
    functions: {
      "step(dyn): dyn": reading(step, "The step at a position, from 0; null if there is none.", "step(99) == null"),
      "step_ok(dyn): bool": reading(
        stepOk,
        "Whether a step's `executionContext.status` is 'completed', and its `status` is 200, null or absent.",
        "!step_ok(99)",
        true,
      ),
      ...hostedOverloads(
        "step_data",
        ["(dyn): dyn", "(dyn, string): dyn", "(dyn, string, dyn): dyn"],
        reading(
          stepData,
          "A step's `data`, or the value at a path in it; else the fallback, or null.",
          "step_data(99, 'user.name', 'nobody') == 'nobody'",
        ),
      ),
      "step_error(dyn): dyn": reading(
        stepError,
        "A step's `safeError`, with `code`, `user_message` and `retryable`; or null.",
        "step_error(99) == null",
      ),
      "step_has_content(dyn, string): bool": reading(
        stepHasContent,
        "Whether a step is ok, and its data at a path is not blank.",
        "!step_has_content(99, 'rows')",
      ),
      "getContext(): dyn": reading(
        getContext,
        "The context's `execution`, or null.",
        "get(getContext(), 'locale', 'en') != ''",
        true,
      ),
      "getRoot(): dyn": reading(getRoot, "The context's `root`, or null.", "!has(getRoot(), 'no.such.path')", true),
      "getTool(string): dyn": reading(
        getTool,
        "The entry of this name in the context's `tools`, or null.",
        "getTool('no such tool') == null",
      ),
    },
  };
}

/** Functions that read a workflow's steps, tools and execution from the option `context`. */
export const workflow: Extension = /* @__PURE__ */ createWorkflow();
