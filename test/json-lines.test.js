import { Readable } from "node:stream";
import { compile } from "cel-wasm";
import { expect, test } from "vitest";

const utf8 = (text) => new TextEncoder().encode(text);
const program = compile("name");

async function collect(chunks, options) {
  const lines = [];
  for await (const { line, ok, value, error } of program.evaluateJsonLines(chunks, options)) {
    lines.push([line, ok ? value : (error.limit ?? error.code)]);
  }
  return lines;
}

const TEXT = '\ufeff{"name": "Zoë"}\r\n\n \t\r\n{"name": \n{"other": 1}\n[]\n{"name": "😀\\n"}';
const LINES = [
  [1, "Zoë"],
  [4, "invalid_json"],
  [5, "no_such_variable"],
  [6, "invalid_json"],
  [7, "😀\n"],
];

test("a bad line gives its error, blank lines are only counted, and the stream goes on", async () => {
  for (const whole of [TEXT, `${TEXT}\n`, utf8(TEXT), utf8(TEXT).buffer]) expect(await collect(whole)).toEqual(LINES);
  expect(await collect([])).toEqual([]);
});

test.each([
  ["text", TEXT],
  ["bytes", utf8(TEXT)],
])("chunks of %s may be split anywhere", async (_, whole) => {
  for (let first = 0; first <= whole.length; first++) {
    for (const second of [first, first + 1, first + 20]) {
      expect(await collect([whole.slice(0, first), whole.slice(first, second), whole.slice(second)])).toEqual(LINES);
    }
  }
  expect(await collect(Array.from({ length: whole.length }, (_, at) => whole.slice(at, at + 1)))).toEqual(LINES);
});

test("chunks come from a ReadableStream, a Node stream or an async generator", async () => {
  const chunks = [utf8(TEXT).slice(0, 16), utf8(TEXT).slice(16)];
  async function* generate() {
    yield* chunks;
  }
  const notIterable = { getReader: () => new Blob(chunks).stream().getReader() };
  for (const source of [new Blob(chunks).stream(), notIterable, Readable.from(chunks), generate()]) {
    expect(await collect(source)).toEqual(LINES);
  }
});

test("the producer may fill one buffer again and again", async () => {
  function* refill(bytes, buffer) {
    for (let at = 0; at < bytes.length; at += buffer.length) {
      const piece = bytes.subarray(at, at + buffer.length);
      buffer.set(piece);
      yield buffer.subarray(0, piece.length);
    }
  }
  expect(await collect(refill(utf8(TEXT), Buffer.alloc(7)))).toEqual(LINES);
});

test("an endless stream is read only as far as it is wanted, and is then cancelled", async () => {
  let pulled = 0;
  let isCancelled = false;
  const stream = new ReadableStream({
    pull: (controller) => controller.enqueue(`{"name": ${++pulled}}\n`),
    cancel: () => void (isCancelled = true),
  });
  for await (const { value } of program.evaluateJsonLines(stream)) if (value === 3) break;
  expect(pulled).toBeLessThan(6);
  expect([isCancelled, stream.locked]).toEqual([true, false]);
});

test("a line beyond limits.memory is not held, and does not end the stream", async () => {
  const long = `{"name": "${"a".repeat(5000)}"}`;
  const expected = [
    [1, "memory"],
    [2, "b"],
    [3, "memory"],
  ];
  const text = `${long}\n{"name": "b"}\n${long}`;
  for (const chunks of [text, text.match(/[^]{1,100}/g)]) {
    expect(await collect(chunks, { limits: { memory: 4096 } })).toEqual(expected);
  }
});

test("`as` and the limits apply to each line", async () => {
  const outcomes = [];
  const options = { as: "row", limits: { cost: 30 } };
  const text = `[1]\n[${Array(50).fill(1)}]\n[2]`;
  for await (const outcome of compile("row.all(n, n == 1)").evaluateJsonLines(text, options)) outcomes.push(outcome);
  expect(outcomes).toMatchObject([{ value: true }, { error: { limit: "cost" } }, { value: false }]);
  expect(outcomes[0].cost).toBeGreaterThan(0);
});

test("an error of the source ends the stream, after the whole lines before it", async () => {
  async function* failing() {
    yield '{"name": 1}\n{"name"';
    throw new Error("connection lost");
  }
  const lines = program.evaluateJsonLines(failing());
  expect((await lines.next()).value.value).toBe(1);
  await expect(lines.next()).rejects.toThrow("connection lost");
});

test("what is not chunks is a TypeError", async () => {
  await expect(collect(null)).rejects.toThrow(/ReadableStream or an iterable of chunks, not null/);
  await expect(collect([{ name: 1 }])).rejects.toThrow(/A chunk is a string or a Uint8Array, not an object/);
});
