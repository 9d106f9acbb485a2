// What making host values costs. The estimator asks here too.
import { Cost } from "../../assembly/shared/costs.js";

/** V8 keeps an object with more keys than this as a hash table, which is several times slower to fill. */
const WIDE = 32;

/** As `chargeLookup` in the VM. */
export function keyCost(size: number): number {
  return size >= Cost.UnhashedKeyBytes ? size : Math.floor(size / Cost.KeyBytesPerUnit);
}

/** Without its members. */
export const listCost = (count: number): number => Cost.Container + count;
export const mapCost = (count: number): number =>
  Cost.Container + count * (count > WIDE ? Cost.WideMapEntry : Cost.MapEntry);
export const mapBytes = (count: number): number => count * (count > WIDE ? 96 : 32);
