// A link holds the three texts after its `#`, so no server sees them.
import { EXAMPLES } from "./examples.js";

export function linkedExample() {
  const link = new URLSearchParams(location.hash.slice(1));
  const [expression, input, declarations] = ["expression", "input", "declarations"].map((name) => link.get(name) ?? "");
  return link.has("expression") ? { expression, input, declarations } : EXAMPLES[0];
}

export const linkTo = (texts) => `#${new URLSearchParams(texts)}`;
