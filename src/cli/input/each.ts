// `--each PATH`: the records that lie inside a document.
import { describe, extendPath, quote } from "../../../bindings/base/describe.js";
import { suggestion } from "../../check/diagnostics.js";
import { Unusable } from "../failure.js";
import { childrenOf, rootStart } from "./json-walk.js";
import { type InputRecord, type RecordSink, isFields } from "./record.js";
import { Byte } from "./window.js";

const EVERY = Symbol("every item");

type Step = string | number | typeof EVERY;

const STEP = /\.?\[(\*?|\d+|"(?:[^"\\]|\\["\\/])*"|'[^']*')\]|\.(\*|[^.[\]\s"'|*]+)/y;

function stepOf(index: string | undefined, name: string): Step {
  if (index === undefined) return name === "*" ? EVERY : name;
  if (index === "" || index === "*") return EVERY;
  if (/^\d/.test(index)) return Number(index);
  return index.startsWith("'") ? index.slice(1, -1) : index.slice(1, -1).replace(/\\(.)/g, "$1");
}

/** A part of a document, in JSON or in YAML. */
interface Part {
  readonly kind: "map" | "list" | "null" | "scalar";
  children(): Iterable<[key: string | number, child: Part]>;
  asRecord(item: number): InputRecord;
}

function partOfValue(value: unknown, line: number): Part {
  return {
    kind: Array.isArray(value) ? "list" : isFields(value) ? "map" : value === null ? "null" : "scalar",
    children: () =>
      (Array.isArray(value) ? [...value.entries()] : Object.entries(value as object)).map(([key, child]) => [
        key,
        partOfValue(child, line),
      ]),
    asRecord: (item) => ({ line, item, json: undefined, isMultiline: false, value }),
  };
}

const JSON_KINDS: Readonly<Record<string, Part["kind"]>> = { "{": "map", "[": "list", n: "null" };

function rootOfJson(json: Uint8Array, firstLine: number, isMultiline: boolean): Part {
  let line = firstLine;
  // The records are taken in order, so each line feed is counted once.
  let counted = 0;
  const part = (start: number, end: number): Part => ({
    kind: JSON_KINDS[String.fromCharCode(json[start])] ?? "scalar",
    *children() {
      for (const child of childrenOf(json, start)) yield [child.key, part(child.start, child.end)];
    },
    asRecord(item) {
      for (; isMultiline && counted < start; counted++) if (json[counted] === Byte.LineFeed) line++;
      return { line, item, json: json.subarray(start, end), isMultiline, value: null };
    },
  });
  return part(rootStart(json), json.length);
}

/** A record in JSON must be valid. */
function rootOf({ json, line, isMultiline, value }: InputRecord): Part {
  return json ? rootOfJson(json, line, isMultiline) : partOfValue(value, line);
}

/** Whether the record is what `kubectl get` prints for several objects. A record in JSON must be valid. */
export function isKubernetesList(record: InputRecord): boolean {
  const root = rootOf(record);
  const members = new Map(root.kind === "map" ? root.children() : []);
  return members.has("apiVersion") && members.has("kind") && members.get("items")?.kind === "list";
}

export class EachPath {
  private readonly steps: Step[] = [];

  /** As in jq, with the first dot and the last `[]` optional: `items`, `.items[].spec.containers[]`. */
  constructor(path: string) {
    const text = path === "." ? "" : /^[.[]/.test(path) ? path : `.${path}`;
    for (let at = 0; at < text.length; at = STEP.lastIndex) {
      STEP.lastIndex = at;
      const parts = STEP.exec(text);
      if (!parts) throw new Unusable(`--each takes a path such as items or items[].spec.containers, not '${path}'`);
      this.steps.push(stepOf(parts[1], parts[2]));
    }
  }

  /** Whether the document is to be a list itself. */
  get beginsInList(): boolean {
    return typeof this.steps[0] !== "string";
  }

  /** Hands on each record of a document, and reports each place where the path leads nowhere. */
  split(document: InputRecord, sink: Pick<RecordSink, "take" | "refuse">): void {
    const { steps } = this;
    let count = 0;
    function visit(part: Part, depth: number, path: string): void {
      const step = steps.at(depth);
      const name = path || "the document";
      const refuse = (reason: string): void => sink.refuse(document, `each ${depth}`, `--each: ${name} ${reason}`);
      if (step === EVERY || step === undefined) {
        // Go writes an empty list as null.
        if (part.kind === "null") return;
        if (part.kind === "scalar") return refuse("is not a list");
        if (part.kind === "map" && !step) return refuse("is a map, not a list; end the path with [] for its values");
        for (const [key, child] of part.children()) {
          if (depth >= steps.length - 1) sink.take(child.asRecord(++count), false);
          else visit(child, depth + 1, extendPath(path, key));
        }
      } else if (part.kind === "list" && typeof step === "string")
        refuse(`is a list; write [] after it to take ${quote(step)} from each item`);
      else {
        const children = new Map(part.kind === "map" || part.kind === "list" ? part.children() : []);
        const child = children.get(step);
        if (child) visit(child, depth + 1, extendPath(path, step));
        else if (typeof step !== "string") refuse(`has no item ${describe(step)}`);
        else refuse(`has no key ${quote(step)}${suggestion(step, [...children.keys()] as string[])}`);
      }
    }
    visit(rootOf(document), 0, "");
  }
}
