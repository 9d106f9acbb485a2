// Where there is no TextEncoder or TextDecoder, our own must do as they do.
import { isUtf8 } from "node:buffer";
import fc from "fast-check";
import { expect, test, vi } from "vitest";

vi.stubGlobal("TextEncoder", undefined);
vi.stubGlobal("TextDecoder", undefined);
const { decodeStrictly, decodeText, decoder, encodeText, encoder } = await import("../bindings/base/utf8.js");
vi.unstubAllGlobals();

const RUNS = { seed: 8, numRuns: 3000 };
const texts = fc.string({ unit: fc.constantFrom(..."a\0é€😀\ufeff\ufffd\u{10ffff}", "\ud800", "\udc00") });
const edges = fc.constantFrom(
  0x41,
  0x80,
  0x8f,
  0x90,
  0x9f,
  0xa0,
  0xbd,
  0xbf,
  0xc1,
  0xc2,
  0xe0,
  0xed,
  0xef,
  0xf0,
  0xf4,
  0xf5,
);
const anyBytes = fc.oneof(
  fc.array(edges).map((bytes) => Uint8Array.from(bytes)),
  texts.map(encodeText),
);

test("the fallbacks are in use", () => {
  expect(encoder).not.toBeInstanceOf(TextEncoder);
  expect(decoder).not.toBeInstanceOf(TextDecoder);
});

test("text is encoded as TextEncoder does it, into any room", () => {
  const encodes = (text, size) => {
    const [ours, theirs] = [new Uint8Array(size), new Uint8Array(size)];
    expect(encoder.encode(text)).toEqual(new TextEncoder().encode(text));
    expect(encoder.encodeInto(text, ours)).toEqual(new TextEncoder().encodeInto(text, theirs));
    expect(ours).toEqual(theirs);
  };
  fc.assert(fc.property(texts, fc.nat(30), encodes), RUNS);
});

test("bytes are decoded as TextDecoder does it, valid or not", () => {
  const decodes = (bytes) => {
    const text = new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);
    expect(decoder.decode(bytes)).toBe(text);
    expect(decodeStrictly(bytes)).toBe(isUtf8(bytes) ? text : undefined);
  };
  fc.assert(fc.property(anyBytes, decodes), RUNS);
});

test("lone surrogates survive the round trip", () => {
  const survives = (text) => decodeText(encodeText(text)) === text;
  fc.assert(fc.property(texts, survives), RUNS);
});
