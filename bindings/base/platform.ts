// The platform's classes that are maps to an expression. They are known by name, so any realm's or polyfill's will do.
import { type Fields, builtinClass, isVisible, visibleMember } from "./objects.js";

/** The standard fields that are data. The others, such as `body`, are absent. */
// prettier-ignore
const FIELDS: Readonly<Record<string, readonly string[]>> = {
  URL: ["href", "origin", "protocol", "username", "password", "host", "hostname", "port", "pathname", "search",
    "searchParams", "hash"],
  Request: ["method", "url", "headers", "destination", "referrer", "referrerPolicy", "mode", "credentials", "cache",
    "redirect", "integrity", "keepalive", "isReloadNavigation", "isHistoryNavigation", "duplex", "bodyUsed"],
  Response: ["type", "url", "redirected", "status", "ok", "statusText", "headers", "bodyUsed"],
};
const NOT_DATA = ["body", "signal"];
const COLLECTIONS = ["Headers", "URLSearchParams", "FormData"];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

interface Collection extends Iterable<[string, unknown]> {
  get(key: string): unknown;
}

/** One of those objects as a `Map`. It lists its entries only when it must. */
export class PlatformMap extends Map<unknown, unknown> {
  readonly original: object;
  readonly className: string;
  readonly #fields: readonly string[] | undefined;
  #isFilled = false;

  constructor(original: object, className: string) {
    super();
    this.original = original;
    this.className = className;
    this.#fields = Object.hasOwn(FIELDS, className) ? FIELDS[className] : undefined;
  }

  #fill(): void {
    if (this.#isFilled) return;
    const { original } = this;
    const own = Object.keys(original);
    // Of a repeated key, `get` gives the first value; but `Headers` joins them.
    if (!this.#fields) {
      for (const [key, value] of original as Collection)
        if (!super.has(key)) super.set(key, this.className === "Headers" ? this.get(key) : value);
    } else for (const key of [...this.#fields, ...own]) if (this.get(key) !== undefined) super.set(key, this.get(key));
    this.#isFilled = true;
  }

  override get(key: unknown): unknown {
    const { original } = this;
    if (typeof key !== "string") return undefined;
    if (this.#fields?.includes(key)) return (original as Fields)[key];
    if (this.#fields && !(key in original)) return undefined;
    if (this.#fields)
      return NOT_DATA.includes(key) && !isVisible(original, key) ? undefined : visibleMember(original, key, false);
    if (this.className === "Headers")
      return HEADER_NAME.test(key) ? ((original as Collection).get(key) ?? undefined) : undefined;
    this.#fill();
    return super.get(key);
  }

  override has(key: unknown): boolean {
    return this.get(key) !== undefined;
  }

  override get size(): number {
    this.#fill();
    return super.size;
  }

  override keys(): MapIterator<unknown> {
    this.#fill();
    return super.keys();
  }

  override values(): MapIterator<unknown> {
    this.#fill();
    return super.values();
  }

  override [Symbol.iterator](): MapIterator<[unknown, unknown]> {
    this.#fill();
    return super.entries();
  }
}

export const isPlatformCollection = (className: string): boolean => COLLECTIONS.includes(className);
export const isPlatformMap = (className: string): boolean =>
  isPlatformCollection(className) || Object.hasOwn(FIELDS, className);

/** The object that the host gave, where `value` may be a view of it. */
export const originalOf = (value: object): object => (value instanceof PlatformMap ? value.original : value);

/** The text of a `URL`, or `undefined` for any other object. */
export function hrefOf(value: object): string | undefined {
  const original = originalOf(value);
  return builtinClass(original) === "URL" ? String((original as URL).href) : undefined;
}
