// An instance whose data is not its own enumerable properties would pass for a map that it is not. These refuse it.
import { describe } from "./describe.js";
import { ADAPT_OR_DECLARE, classesOf, hidesState, isMap, isPlain } from "./objects.js";
import { hrefOf, originalOf } from "./platform.js";

const CONVERSIONS = ["valueOf", "toJSON", Symbol.toPrimitive] as const;

/** Whether its class says that it stands for some other value, such as a number or a string. */
export function standsForValue(value: object): boolean {
  const object = originalOf(value);
  if (isPlain(object) || isMap(object)) return false;
  return classesOf(object).some((prototype) => CONVERSIONS.some((key) => Object.hasOwn(prototype, key)));
}

/** Why an instance cannot be used as a whole, or compared with a scalar, as the end of a sentence that names it. */
export function whyUnusable(value: object): string {
  const object = originalOf(value);
  if (hrefOf(object) !== undefined) return "is an instance of URL, and so a map; use its href, or string() of it";
  const reason = hidesState(object)
    ? "has no own enumerable fields"
    : "is a map of its fields here, and not the value that it stands for";
  return `is ${describe(object)}, which ${reason}; ${ADAPT_OR_DECLARE}`;
}

/** For an object that is used as a whole. */
export function refuseHiddenState(object: object): void {
  if (hidesState(object)) throw new TypeError(`it ${whyUnusable(object)}`);
}
