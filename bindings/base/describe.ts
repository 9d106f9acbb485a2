// Short descriptions of values, for error messages.
import { Duration, Timestamp, Uint } from "./classes.js";

const LONGEST = 60;

export function shorten(text: string, longest = LONGEST): string {
  return text.length > longest ? `${text.slice(0, longest - 1).replace(/[\ud800-\udbff]$/, "")}…` : text;
}

export function quote(text: string): string {
  return JSON.stringify(shorten(text));
}

/** A scalar as CEL would write it; anything larger by its kind. */
export function describe(value: unknown): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "function" || typeof value === "symbol") return `a ${typeof value}`;
  if (typeof value !== "object" || value === null) return shorten(String(value));
  if (value instanceof Uint) return `${value.value}u`;
  if (value instanceof Timestamp || value instanceof Duration) return String(value);
  if (Array.isArray(value)) return "a list";
  const name: unknown = (Object.getPrototypeOf(value) as object | null)?.constructor?.name;
  return typeof name === "string" && name !== "Object" && name !== "" ? `an instance of ${name}` : "an object";
}

export function messageOf(thrown: unknown): string {
  try {
    return shorten(thrown instanceof Error ? thrown.message : String(thrown), 500);
  } catch {
    return describe(thrown);
  }
}

export function isIdentifier(text: string): boolean {
  return /^[A-Za-z_]\w*$/.test(text);
}

/** `parent.key`, or `parent[key]` where a dot would not do. */
export function extendPath(parent: string, key: unknown): string {
  if (typeof key !== "string") return `${parent}[${describe(key)}]`;
  if (parent === "") return shorten(key);
  return isIdentifier(key.slice(0, LONGEST)) ? `${parent}.${shorten(key)}` : `${parent}[${quote(key)}]`;
}
