import { enginesFor } from "../engines.js";
import { below, inputsOf, oneOf, times, word } from "../inputs.js";
import { compare, inTurn } from "../measure.js";

const WORKLOADS = [
  {
    name: "host name",
    pattern: String.raw`^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$`,
    text: () => `${word()}-${below(99)}${oneOf(".", ".", ".", "_")}${word()}.example.com`,
  },
  {
    name: "e-mail address",
    pattern: String.raw`^[a-zA-Z0-9._%+-]+@[a-zA-Z0-9.-]+\.[a-zA-Z]{2,}$`,
    text: () => `${word()}.${word()}${oneOf("@", "@", "@", " ")}${word()}.org`,
  },
  {
    name: "alternation in a log line",
    pattern: "timeout|refused|unreachable|panic",
    text: () =>
      `2031-04-09T08:30:${10 + below(50)}Z INFO ${times(12, () => word()).join(" ")} ${oneOf("ok", "ok", "refused", "timeout")}`,
  },
];

export function regex() {
  return inTurn(WORKLOADS, async ({ name, pattern, text }) => {
    const expression = new RegExp(pattern);
    const engines = enginesFor({ source: `text.matches(r'${pattern}')`, byHand: ({ text }) => expression.test(text) });
    return {
      name,
      times: await compare(
        name,
        engines,
        inputsOf(() => ({ text: text() })),
      ),
    };
  });
}
