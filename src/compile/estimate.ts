// Bounds on the cost of a program, before any run.
import type { Image } from "../../bindings/link/image.js";

/** By path, the most elements, entries or characters. */
export type SizeHints = { readonly [path: string]: number };

export interface CostEstimate {
  min: number;
  max: number;
}

export function estimateCost(image: Image, hints: SizeHints): CostEstimate {
  void [image, hints];
  return { min: 0, max: Infinity };
}
