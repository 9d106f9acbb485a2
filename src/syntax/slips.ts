// What people who know other languages write, and what to tell them. Asked only once parsing has failed.

/** Each is tried at the token that was not expected. */
const SLIPS: readonly (readonly [RegExp, string])[] = [
  [/not\s+in\b/iy, "CEL has no 'not in'; write !(x in list)"],
  [/is\b/iy, "CEL has no 'is'; to compare, write '==' or '!='"],
  [/(?<=\?)\?/y, "CEL has no '??'; write has(a.b) ? a.b : c, or a.?b.orValue(c)"],
  [/(?<=\*)\*/y, "CEL has no '**'; multiply instead"],
  [/(?<=<)<|(?<=>)>/y, "CEL has no shift operators; the math extension has math.bitShiftLeft and math.bitShiftRight"],
  [/(?<=-)>/y, "CEL has no '->'; write list.map(x, x + 1)"],
  [/\/\*|(?<=\/)\*|#/y, "a comment begins with // and ends with its line"],
  [/\//y, "expected an expression, not '/'; a regular expression is a string, as in text.matches('^a')"],
  [/(?<=\d)\w/y, "this number is malformed; write one as 12, 12u, 0xC, 1.5 or 1e3"],
  [/\.\d/y, "a field name cannot begin with a digit; to index a list, write list[0]"],
  [/;/y, "unexpected ';'; an expression has no statements"],
  [/`/y, "back quotes are for a field name after a dot; a string takes \" or '"],
];

export function slipAt(source: string, start: number): string | undefined {
  return SLIPS.find(([pattern]) => {
    pattern.lastIndex = start;
    return pattern.test(source);
  })?.[1];
}
