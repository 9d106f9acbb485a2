import { enginesFor } from "../engines.js";
import { below, inputsOf, oneOf, times, word } from "../inputs.js";
import { compare, inTurn } from "../measure.js";

export const order = (count = 100) => ({
  items: times(count, (id) => ({
    id,
    sku: word(),
    price: below(20000) / 100,
    quantity: 1 + below(9),
    inStock: below(4) > 0,
    status: oneOf("open", "paid", "sent"),
  })),
});

const pod = () => ({
  pod: {
    metadata: { name: word(), namespace: "default" },
    spec: {
      containers: times(5, () => ({
        name: word(),
        image: `registry.example/${word()}:${below(20)}`,
        ports: times(4, () => ({
          name: word(),
          containerPort: below(200) > 0 ? 1024 + below(9000) : 80,
          protocol: "TCP",
        })),
      })),
    },
  },
});

export const FILTER = {
  name: "filter 100",
  source: "items.filter(i, i.inStock && i.price > 100.0)",
  input: () => order(),
  byHand: ({ items }) => items.filter((i) => i.inStock && i.price > 100),
};

export const WORKLOADS = [
  FILTER,
  {
    name: "map 100",
    source: "items.map(i, i.price * i.quantity)",
    input: () => order(),
    byHand: ({ items }) => items.map((i) => i.price * i.quantity),
  },
  {
    name: "all 100",
    source: "items.all(i, i.quantity > 0 && i.price < 1000.0)",
    input: () => order(),
    byHand: ({ items }) => items.every((i) => i.quantity > 0 && i.price < 1000),
  },
  {
    name: "exists 100",
    source: "items.exists(i, i.status == 'paid' && i.price > 197.0)",
    input: () => order(),
    byHand: ({ items }) => items.some((i) => i.status === "paid" && i.price > 197),
  },
  {
    name: "nested all, 5 by 4",
    source: "pod.spec.containers.all(c, c.ports.all(p, p.containerPort >= 1024 && p.protocol == 'TCP'))",
    input: pod,
    byHand: ({ pod }) =>
      pod.spec.containers.every((c) => c.ports.every((p) => p.containerPort >= 1024 && p.protocol === "TCP")),
  },
];

export function comprehension() {
  return inTurn(WORKLOADS, async (workload) => ({
    name: workload.name,
    times: await compare(workload.name, enginesFor(workload), inputsOf(workload.input)),
  }));
}
