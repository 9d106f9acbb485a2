import { Env } from "cel-wasm";
import { buf, peerEnvironment } from "../engines.js";
import { below, inputsOf, oneOf, reseed, times, word } from "../inputs.js";
import { PEER, compare } from "../measure.js";

const WORDS = [
  "timeout",
  "refused",
  "denied",
  "overflow",
  "retry",
  "slow",
  "deadlock",
  "evicted",
  "throttled",
  "corrupt",
];
const service = () => `service-${below(100)}`;
const tenant = () => `tenant-${below(200)}`;
const region = () => `region-${below(30)}`;

export const events = () =>
  inputsOf(() => ({
    event: {
      id: word(16),
      service: service(),
      tenant: tenant(),
      region: region(),
      status: oneOf(200, 200, 404, 500, 503),
      latency: below(2000),
      bytes: below(100_000),
      message: `${word()} ${word()} ${oneOf(...WORDS)} ${word()} ${below(1000)}`,
    },
  }));

// A test is CEL source, and the same in JavaScript.
const equals = (field, value) => [`event.${field} == '${value}'`, (event) => event[field] === value];
const among = (field, values) => [
  `event.${field} in ${JSON.stringify(values)}`,
  (event) => values.includes(event[field]),
];
const above = (field, bound) => [`event.${field} > ${bound}`, (event) => event[field] > bound];
const under = (field, bound) => [`event.${field} < ${bound}`, (event) => event[field] < bound];
const mentions = (part) => [`event.message.contains('${part}')`, (event) => event.message.includes(part)];
const allOf = (...tests) => [
  tests.map(([source]) => source).join(" && "),
  (event) => tests.every(([, test]) => test(event)),
];

function unindexedRule(i) {
  const low = below(2000);
  if (i % 2 === 0) return allOf(above("latency", low), under("latency", low + 100), mentions(oneOf(...WORDS)));
  return allOf(mentions(`${oneOf(...WORDS)} ${word(1)}`), above("bytes", below(100_000)));
}

function alertRule(i) {
  if (i % 10 === 9) return unindexedRule(below(2));
  const opening = oneOf(
    equals("service", service()),
    equals("tenant", tenant()),
    among("region", [region(), region()]),
  );
  return allOf(opening, oneOf(above("latency", below(2000)), above("status", 499), mentions(oneOf(...WORDS))));
}

function rulesOf(make, count) {
  reseed();
  return times(count, (i) => [`rule-${i}`, ...make(i)]);
}

export function alertRuleSet(count) {
  return new Env().compileRules(new Map(rulesOf(alertRule, count)));
}

async function compareRules(name, make) {
  const rules = rulesOf(make, 1000);
  const ids = rules.map(([id]) => id);
  const looping = (programs) => (input) => {
    const matched = [];
    for (let i = 0; i < programs.length; i++) if (programs[i](input) === true) matched.push(ids[i]);
    return matched;
  };
  function ours(options) {
    const set = new Env(options).compileRules(new Map(rules));
    return (input) => set.match(input).matched;
  }
  const environment = peerEnvironment();
  const engines = {
    "cel-wasm": ours({}),
    plain: ours({ generateAccessors: false }),
    [PEER]: looping(rules.map(([, source]) => environment.parse(source))),
    buf: looping(rules.map(([, source]) => buf(source))),
    "by hand": looping(
      rules.map(
        ([, , test]) =>
          ({ event }) =>
            test(event),
      ),
    ),
  };
  return [{ name, times: await compare(name, engines, events()) }];
}

export const rules = () => compareRules("1,000 alert rules", alertRule);
export const unindexed = () => compareRules("1,000 range and substring rules", unindexedRule);
