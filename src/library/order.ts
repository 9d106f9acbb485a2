// The order of strings, by code point. JavaScript's `<` goes by UTF-16 unit.
import type { Call } from "../../bindings/code/declarations.js";

/** Surrogates stand for code points above every other unit's. */
const rankOf = (unit: number): number => (unit >= 0xe000 ? unit - 0x800 : unit >= 0xd800 ? unit + 0x2000 : unit);

/** Without a call, the caller has paid for reading the texts. */
export function compareText(call: Call | undefined, a: string, b: string): number {
  const shared = Math.min(a.length, b.length);
  let at = 0;
  while (at < shared && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  call?.charge(2 + Math.floor(at / 4));
  return at === shared ? a.length - b.length : rankOf(a.charCodeAt(at)) - rankOf(b.charCodeAt(at));
}
