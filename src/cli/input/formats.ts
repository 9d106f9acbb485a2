// Tells JSON from YAML.

export const FORMATS = ["json", "jsonl", "yaml"] as const;

export type Format = (typeof FORMATS)[number];

/** Characters that are looked at. */
export const SAMPLE = 1 << 16;

/** A comment, a directive, a document marker, an item of a list, or a key. */
const YAML_OPENING = /^(?:[#%]|---(?:\s|$)|-(?:\s|$)|(?:"[^"\n]*"|[^"\n][^:\n]*(?::[^\s:][^:\n]*)*) ?:(?:\s|$))/;

export function formatByName(path: string): Format | undefined {
  return /\.ya?ml$/i.test(path) ? "yaml" : /\.(?:json|jsonl|ndjson)$/i.test(path) ? "json" : undefined;
}

export function formatByContent(head: string): Format {
  const text = head.slice(0, SAMPLE).trimStart();
  if (text.startsWith("---")) return "yaml";
  // A log may have a line of prose before its JSON.
  return /^[[{]/.test(text) || /\n\{"/.test(text) || !YAML_OPENING.test(text) ? "json" : "yaml";
}
