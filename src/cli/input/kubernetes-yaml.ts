// Plain scalars as kubectl and the API server read them, which is close to YAML 1.1: `yes` is true, and `0644` is 420.
import { type Node, isMap, isScalar } from "yaml";

const TRUE = /^(?:[yY]|[yY]es|YES|[oO]n|ON)$/;
const FALSE = /^(?:[nN]o?|NO|[oO]ff|OFF)$/;
const INTEGER = /^([-+]?)(0x[\da-f]+|0b[01]+|0o?[0-7]+|0|[1-9]\d*)$/i;
const DECIMAL = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?$/i;

export function isManifest(node: Node): boolean {
  const has = (name: string): boolean =>
    isMap(node) && node.items.some(({ key }) => isScalar(key) && key.value === name);
  return has("apiVersion") && has("kind");
}

/** `standard` is the scalar's value in YAML 1.2. Dates and times such as `12:30` are strings in both. */
export function kubernetesValue(text: string, standard: unknown): unknown {
  if (TRUE.test(text) || FALSE.test(text)) return TRUE.test(text);
  if (!/^[-+.\d]/.test(text)) return standard;
  const number = text.replaceAll("_", "");
  const [, sign, digits] = INTEGER.exec(number) ?? [];
  if (digits !== undefined) return BigInt(digits.replace(/^0(?=\d)/, "0o")) * (sign === "-" ? -1n : 1n);
  if (!DECIMAL.test(number)) return standard;
  // A commit hash such as 12e4567 is too large for a double, and stays text.
  return Number.isFinite(Number(number)) ? Number(number) : text;
}
