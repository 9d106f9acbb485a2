/** The source of each function that `new Function` made while `act` ran. */
export function generatedBy(act) {
  const original = globalThis.Function;
  const sources = [];
  globalThis.Function = new Proxy(original, {
    construct: (target, args) => (sources.push(args.at(-1)), new target(...args)),
  });
  try {
    act();
  } finally {
    globalThis.Function = original;
  }
  return sources;
}
