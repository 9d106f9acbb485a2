// Prints megabytes as JSON, for the built package. Needs `node --expose-gc`.
//
//   memory.js huge                      what one huge evaluation takes, and leaves behind
//   memory.js programs COUNT [LENGTH]   the growth over the second half of so many programs, of about this length
import { setTimeout } from "node:timers/promises";
import { Env } from "cel-wasm";
import { lists } from "cel-wasm/ext";

// Node does not report Wasm memory, so each instance's is noted here, without keeping it alive.
const memories = [];
WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct(Instance, args) {
    const instance = new Instance(...args);
    memories.push(new WeakRef(instance.exports.memory));
    return instance;
  },
});

function megabytes() {
  const inWasm = memories.reduce((sum, memory) => sum + (memory.deref()?.buffer.byteLength ?? 0), 0);
  return (process.memoryUsage().heapUsed + inWasm) / 2 ** 20;
}

async function settled() {
  for (let i = 0; i < 3; i++) {
    await setTimeout(10);
    globalThis.gc();
  }
  return megabytes();
}

async function huge() {
  let during = 0;
  const env = new Env({
    extensions: [lists],
    functions: { note: (size) => ((during = Math.max(during, megabytes())), size) },
  });
  const program = env.compile("note(size(lists.range(size(input) * count)))");
  program.evaluate({ input: [1], count: 1n });
  const before = await settled();
  const input = new WeakRef([1]);
  program.evaluate({ input: input.deref(), count: 3_900_000n });
  const after = await settled();
  program.evaluate({ input: [1], count: 1n });
  return { during: during - before, after: after - before, holdsInput: input.deref() !== undefined };
}

async function programs(count, length = 0) {
  const env = new Env();
  const padding = "x".repeat(length);
  const sizes = [];
  for (let i = 1; i <= count; i++) {
    const result = env.compile(`a.n${i} > ${i} && s != '${padding}${i}'`).evaluate({ a: { [`n${i}`]: i + 1 }, s: "" });
    if (result !== true) throw new Error(`Program ${i} gave ${result}`);
    if (i % (count / 4) === 0) sizes.push(await settled());
  }
  return { sizes, growth: sizes[3] - sizes[1] };
}

const [name, ...numbers] = process.argv.slice(2);
console.log(JSON.stringify(await { huge, programs }[name](...numbers.map(Number))));
