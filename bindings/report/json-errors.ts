// Words the errors that concern a JSON document.
import { JsonFault } from "../../assembly/shared/faults.js";
import { State } from "../../assembly/shared/layout.js";
import { extendPath, shorten } from "../base/describe.js";
import { CelEvalError } from "../base/errors.js";
import { printable } from "../base/source.js";
import { memory } from "../machine/memory.js";
import { decodeAt } from "../marshal/strings.js";

/** Thrown through the VM when the document is not JSON. The offset is in bytes. */
export class JsonSyntax {
  readonly fault: JsonFault;
  readonly offset: number;

  constructor(fault: JsonFault, offset: number) {
    this.fault = fault;
    this.offset = offset;
  }
}

const REASONS = {
  [JsonFault.Character]: "unexpected",
  [JsonFault.Escape]: "bad escape in a string",
  [JsonFault.Control]: "control character in a string",
  [JsonFault.Encoding]: "the bytes are not UTF-8",
  [JsonFault.NotObject]:
    "the document must be an object, whose keys are the variables; or name it with the option `as`",
};

function documentText(from: number, to: number): string {
  const start = memory.i32[State.JsonStart >> 2];
  return decodeAt(start + from, Math.min(to, memory.i32[State.JsonEnd >> 2] - start) - from);
}

export function jsonSyntaxError({ fault, offset }: JsonSyntax): CelEvalError {
  const before = documentText(0, offset);
  const after = documentText(offset, offset + 400);
  const [character] = after;
  let reason = REASONS[fault];
  if (after === "") reason = "unexpected end";
  else if (fault === JsonFault.Character) reason += ` ${printable(JSON.stringify(character))}`;
  const span = { start: before.length, end: before.length + (after === "" ? 0 : character.length) };
  return new CelEvalError("invalid_json", `invalid JSON: ${reason}`, before + after, span);
}

/** The path of the value that starts at a byte offset of the document, which is known to be valid. */
export function jsonPathAt(offset: number, root: string): string {
  const { u8 } = memory;
  const start = memory.i32[State.JsonStart >> 2];
  // For each open bracket: the index in a list, or where the latest key of an object lies.
  const open: (number | [number, number])[] = [];
  let latest: [number, number] = [0, 0];
  for (let at = 0; at < offset; at++) {
    const character = String.fromCharCode(u8[start + at]);
    const innermost = open.length - 1;
    if (character === '"') {
      const from = at++;
      while (u8[start + at] !== 0x22) at += u8[start + at] === 0x5c ? 2 : 1;
      latest = [from, at + 1];
    } else if (character === "[") open.push(0);
    else if (character === "{") open.push(latest);
    else if (character === "]" || character === "}") open.pop();
    else if (character === ":") open[innermost] = latest;
    else if (character === "," && typeof open[innermost] === "number") open[innermost]++;
  }
  const keys = open
    .slice(0, 100)
    .map((step): unknown => (typeof step === "number" ? step : JSON.parse(documentText(...step))));
  return shorten(keys.reduce<string>(extendPath, root), 300);
}

/** A stand-in for the value at an offset, good for describing it. */
export function jsonValueAt(offset: number, size: number): unknown {
  const first = documentText(offset, offset + 1);
  return first === "[" ? [] : first === "{" ? {} : JSON.parse(documentText(offset, offset + size));
}
