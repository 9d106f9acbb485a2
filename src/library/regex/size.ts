// How large a pattern will be, found before it is compiled: a few characters can expand to millions of instructions.

const CHARACTER = String.raw`\\x\{[\da-fA-F]+\}|\\x[\da-fA-F]{2}|\\[pP](?:\{\^?\w*\}|\w)|\\[^]|[^]`;
const TOKEN = new RegExp(
  String.raw`\\Q[^]*?(?:\\E|$)|\{(\d+)(?:,(\d*))?\}|\(\?[a-zA-Z-]*[:)]|\(\?P?<\w*>|\[\^?\]?|${CHARACTER}`,
  "uy",
);
const CLASS_MEMBER = new RegExp(String.raw`\[:\^?\w+:\]|(${CHARACTER})(?:-(?!\])(${CHARACTER}))?`, "uy");

/** RE2 refuses a larger count. */
const MAX_REPEATS = 1000;
/** Parsing a table such as `\pL` takes about as long as compiling this many instructions. */
const TABLE_WORK = 100;
/** Case folding visits each character of a range up to here, and this many count as one instruction. */
const LAST_FOLDED = 0x1e943;
const FOLDS_PER_INSTRUCTION = 16;

function codePointOf(written: string): number {
  return written.startsWith("\\x") ? parseInt(written.replace(/[\\x{}]/g, ""), 16) || 0 : (written.codePointAt(0) ?? 0);
}

const tableWork = (foldsCase: boolean): number => (foldsCase ? 4 : 1) * TABLE_WORK;
const isTable = (written: string): boolean => /^\\p/i.test(written);

/** Where the class that is open at `at` ends, and the work of parsing it. */
function scanClass(pattern: string, at: number, foldsCase: boolean): [end: number, work: number] {
  let work = 0;
  while (at < pattern.length && pattern[at] !== "]") {
    CLASS_MEMBER.lastIndex = at;
    const [member, first, last] = CLASS_MEMBER.exec(pattern) as (string | undefined)[] as [string, string?, string?];
    at += member.length;
    work += isTable(member) ? tableWork(foldsCase) : 1 / 4;
    if (foldsCase && first && last)
      work += Math.max(0, Math.min(codePointOf(last), LAST_FOLDED) - codePointOf(first)) / FOLDS_PER_INSTRUCTION;
  }
  return [at + 1, work];
}

export interface PatternSize {
  /** With the repeats expanded. Matching takes at most this many steps for each character. */
  readonly instructions: number;
  /** The instructions, and the parsing of character classes on the same scale. `limits.regexSize` bounds this. */
  readonly work: number;
}

export function sizeOfPattern(pattern: string): PatternSize {
  const enclosing: number[] = [];
  let size = 0;
  let last = 0;
  let parsing = 0;
  let foldsCase = false;
  for (let at = 0; at < pattern.length;) {
    TOKEN.lastIndex = at;
    const [token, least, most] = TOKEN.exec(pattern) as (string | undefined)[] as [string, string?, string?];
    at += token.length;
    foldsCase ||= token.startsWith("(?") && /^\(\?[a-zA-Z]*i/.test(token);
    if (least !== undefined) {
      const copies = Math.max(1, Math.min(Number(most || least), MAX_REPEATS));
      const repeated = last * copies + Math.max(1, copies - Number(least));
      size += repeated - last;
      last = repeated;
    } else if (token.startsWith("(") && !token.endsWith(")")) {
      enclosing.push(size);
      size = last = 0;
    } else if (token === ")" && enclosing.length > 0) {
      last = size + 2;
      size = (enclosing.pop() as number) + last;
    } else if ("*+?".includes(token) || token.startsWith("(")) {
      size++;
      last++;
    } else {
      if (token.startsWith("[")) {
        const [end, work] = scanClass(pattern, at, foldsCase);
        at = end;
        parsing += work;
      } else if (isTable(token)) parsing += tableWork(foldsCase);
      const isQuote = token.startsWith("\\Q");
      // An empty quote leaves the item before it to be repeated.
      last = isQuote ? last + 1 : 1;
      size += isQuote ? token.length : 1;
    }
  }
  const instructions = enclosing.reduce((sum, outer) => sum + outer + 2, size + 2);
  return { instructions, work: Math.ceil(instructions + parsing) };
}
