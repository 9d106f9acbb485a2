import { Builtin } from "../../assembly/shared/builtins.js";
import type { Extension } from "../check/extension.js";
import { builtin, overloads } from "./rows.js";

const SEARCHES = ["(this string, string): int", "(this string, string, int): int"];

/** cel-go's string functions. Positions count code points. */
export const strings: Extension = {
  name: "strings",
  functions: {
    "charAt(this string, int): string": builtin(
      Builtin.CharAt,
      "The character at a position; '' at the end.",
      "'año'.charAt(1) == 'ñ'",
    ),
    ...overloads(
      "indexOf",
      SEARCHES,
      builtin(
        Builtin.IndexOf,
        "Where a part first occurs, from a position on; or -1.",
        "'banana'.indexOf('an', 2) == 3",
      ),
    ),
    ...overloads(
      "lastIndexOf",
      SEARCHES,
      builtin(
        Builtin.LastIndexOf,
        "Where a part last occurs, up to a position; or -1.",
        "'banana'.lastIndexOf('an') == 3",
      ),
    ),
    "lowerAscii(this string): string": builtin(
      Builtin.LowerAscii,
      "With A to Z in lower case.",
      "'ÀB'.lowerAscii() == 'Àb'",
    ),
    "upperAscii(this string): string": builtin(
      Builtin.UpperAscii,
      "With a to z in upper case.",
      "'àb'.upperAscii() == 'àB'",
    ),
    ...overloads(
      "replace",
      ["(this string, string, string): string", "(this string, string, string, int): string"],
      builtin(
        Builtin.Replace,
        "With a part replaced everywhere, or at most so many times.",
        "'a-b-c'.replace('-', '+', 1) == 'a+b-c'",
      ),
    ),
    ...overloads(
      "split",
      ["(this string, string): list(string)", "(this string, string, int): list(string)"],
      builtin(
        Builtin.Split,
        "The parts between separators, or at most so many parts.",
        "'a,b,c'.split(',', 2) == ['a', 'b,c']",
      ),
    ),
    ...overloads(
      "substring",
      ["(this string, int): string", "(this string, int, int): string"],
      builtin(
        Builtin.Substring,
        "From one position up to another, or to the end.",
        "'planet'.substring(1, 5) == 'lane'",
      ),
    ),
    "trim(this string): string": builtin(
      Builtin.Trim,
      "Without Unicode white space at either end.",
      "' a b\\n'.trim() == 'a b'",
    ),
    ...overloads(
      "join",
      ["(this list(string)): string", "(this list(string), string): string"],
      builtin(Builtin.Join, "The strings as one, with a separator between them.", "['a', 'b'].join('/') == 'a/b'"),
    ),
    "reverse(this string): string": builtin(
      Builtin.ReverseString,
      "The code points in reverse order.",
      "'año'.reverse() == 'oña'",
    ),
    "format(this string, list(dyn)): string": builtin(
      Builtin.Format,
      "With %s, %d, %f, %e, %b, %o, %x and %X filled from the list.",
      "'%s: %.2f'.format(['pi', 3.14159]) == 'pi: 3.14'",
    ),
    "strings.quote(string): string": builtin(
      Builtin.Quote,
      "The text as a CEL string literal.",
      "strings.quote('a\\n') == r'\"a\\n\"'",
    ),
  },
};
