import { Env } from "cel-wasm";
import { buf, peer } from "../engines.js";
import { below, inputsOf, oneOf, times, word } from "../inputs.js";
import { PEER, compare, inTurn } from "../measure.js";

export const JSON_RULE = "kind == 'order' && customer.tier == 'gold' && total > 100.0";

const line = () => ({
  sku: `${word(3).toUpperCase()}-${below(99999)}`,
  title: times(4, () => word()).join(" "),
  price: below(20000) / 100,
  quantity: 1 + below(9),
  gift: below(9) === 0,
  tags: times(2, () => word()),
});

/** About this many bytes. The fields that the rule reads are at the start, in the middle and at the end. */
export function orderDocument(size) {
  const lines = times(Math.round((size - 250) / 125), line);
  return {
    id: word(24),
    kind: oneOf("order", "order", "order", "refund"),
    lines: lines.slice(0, lines.length >> 1),
    customer: {
      name: `${word()} ${word()}`,
      email: `${word()}@example.com`,
      tier: oneOf("gold", "gold", "basic"),
      note: null,
    },
    backorders: lines.slice(lines.length >> 1),
    createdAt: `2031-04-09T08:30:${10 + below(50)}Z`,
    total: below(30000) / 100,
  };
}

export const documentsOf = (size) =>
  inputsOf(() => orderDocument(size)).map((data) => new TextEncoder().encode(JSON.stringify(data)));

export function json() {
  const program = new Env().compile(JSON_RULE);
  const decoder = new TextDecoder();
  const parsing = (run) => (bytes) => run(JSON.parse(decoder.decode(bytes)));
  return inTurn([1, 10], async (kilobytes) => {
    const name = `${kilobytes} KB document`;
    const engines = {
      "cel-wasm": (bytes) => program.evaluateJson(bytes),
      [PEER]: parsing(peer(JSON_RULE)),
      buf: parsing(buf(JSON_RULE)),
      "by hand": parsing(({ kind, customer, total }) => kind === "order" && customer.tier === "gold" && total > 100),
    };
    return { name, times: await compare(name, engines, documentsOf(kilobytes * 1000)) };
  });
}
