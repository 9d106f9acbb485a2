// Decides whether an error is the one that a test's `error_set` names.
import type { Diagnostic } from "../diagnostics.js";

/** What cel-go and cel-java say, and the same fault in our codes and words, so that one file of tests serves all three. */
const EQUIVALENTS: readonly (readonly [theirs: RegExp, ours: RegExp])[] = [
  [/syntax error|mismatched input|extraneous input|no viable alternative/i, /^(?:syntax|incomplete):/],
  [/undeclared reference/, /^undeclared_reference:/],
  [/no matching overload|no such overload/, /^no_such_overload:/],
  [/undefined field|no such field/, /^no_such_field:/],
  [/no such key/, /^no_such_key:/],
  [/no such attribute/, /^no_such_variable:/],
  [/(?:division|divide|modulus) by zero/, /^division_by_zero:/],
  [/index out of (?:bounds|range)/, /^index_out_of_range:/],
  [/integer overflow/, /^overflow:/],
  [/incompatible output types/, /incompatible output types/],
  [/creates unreachable outputs/, /this choice is unreachable/],
  [/condition is always false/, /always false/],
  [/nested aggregate rules/, /aggregate cannot be nested/],
  [/overlapping/, /defined twice/],
  [/invalid qualified name/, /an import is a qualified name/],
];

/** The name that a message is about: `'spec'` in quotes, or what follows the colon of `no such key: plan`. */
const NAMED = /(?:'|\b(?:key|field|name|attribute(?:\(s\))?): )([A-Za-z][\w.]*)/;

/** `wanted` is an error's code, a part of its message, or another implementation's words for it. */
export function isExpectedError(wanted: string, { code, message, excerpt }: Diagnostic): boolean {
  if (wanted === code || message.includes(wanted)) return true;
  const named = NAMED.exec(wanted)?.[1];
  const [line, carets] = excerpt.split("\n");
  const marked = line.slice(carets.indexOf("^"), carets.length);
  const words = `${message} ${marked}`.split(/\W+/);
  if (named?.split(".").some((part) => words.includes(part)) === false) return false;
  return EQUIVALENTS.some(([theirs, ours]) => theirs.test(wanted) && ours.test(`${code}: ${message}`));
}
