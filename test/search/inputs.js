// The inputs of the search. A variable's name is its recipe: `words_1000` is the shape "words" at the size 1000.
import { Timestamp, Uint } from "cel-wasm";
import { collidingInts, longKeys } from "../support/keys.js";

const range = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const objectOf = (keys, value = (i) => i) => Object.fromEntries(keys.map((key, i) => [key, value(i)]));
const shuffled = (i) => (i * 7919) % 100_003;
const nested = (size, wrap) => range(Math.min(size, 900), () => 0).reduce(wrap, 1);
const fewLongKeys = (size, letter) => longKeys(Math.ceil(size / 400), letter);
/** Strings of one length that differ only at the end, which is the slowest case of a comparison. */
const twin = (unit, length, i) => String(shuffled(i)).padStart(length, unit);
/** Text of about ten characters for each unit of size. */
const text =
  (piece, before = "", after = "") =>
  (size) =>
    before + piece.repeat(Math.ceil((10 * size) / piece.length)) + after;

class Item {
  constructor(id) {
    this.id = id;
  }
}

const STRINGS = {
  ascii: text("a"),
  almost: text("a", "", "b"),
  prose: text("lorem ipsum "),
  accents: text("é😀ß"),
  cjk: text("漢"),
  halves: text("\ud800"),
  emoji: text("😀"),
  emSpaces: text("\u2003"),
  wide: text("a", "ĳ"),
  ligatures: text("ΐﬃİ"),
  spaces: text(" \u2003"),
  lines: text("\n"),
  quotes: text('"\0<&'),
  zeros: text("0", "", "1"),
  nines: text("9"),
  dots: text("a."),
  braces: text("{a}"),
  unclosed: text("{"),
  formats: text("%s"),
  layout: text("05.000YYYY"),
  slashes: text("~/", "/"),
  escapes: text("%41+", "/?a="),
  time: text("1", "2024-02-29T12:34:56.", "Z"),
  span: text("1ns"),
  version: text("a.", "1.0.0-", "a"),
  query: (size) => `/?${range(size, (i) => `k${i}=`).join("&")}`,
  indexQuery: (size) => `/?${range(size, (i) => `${1023 + 7 * i}`).join("&")}`,
  longQuery: (size) => `/?${fewLongKeys(size).join("&")}`,
  jsonLists: text("[],", "[", "[]]"),
  jsonMaps: text('{"1023":0},', "[", "{}]"),
  jsonNumbers: text("1e-300,", "[", "0]"),
  jsonKeys: (size) => JSON.stringify(range(size, (i) => ({ [`k${i}`]: 0 }))),
  jsonLongKeys: (size) => JSON.stringify(objectOf(fewLongKeys(size, "ĳ"))),
  pattern: (size) => "(a|b*)?".repeat(Math.ceil(size / 100)),
};

const LISTS = {
  ints: (size) => range(size, (i) => BigInt(shuffled(i))),
  uints: (size) => range(size, (i) => new Uint(shuffled(i))),
  doubles: (size) => range(size, (i) => shuffled(i) / 7),
  colliding: (size) => collidingInts(size),
  words: (size) => range(size, (i) => `word ${shuffled(i)}`),
  twins: (size) => range(size, (i) => twin("a", 48, i)),
  cjkTwins: (size) => range(size, (i) => twin("漢", 48, i)),
  halfTwins: (size) => range(size, (i) => twin("\ud800", 48, i)),
  longTwins: (size) => range(24, (i) => twin("\ud800", 10 + size, i)),
  digits: (size) => range(size, (i) => String(1023 + 65_536 * (i % 60_000))),
  longWords: (size) => fewLongKeys(size, "ĳ"),
  dates: (size) => range(size, (i) => new Date(shuffled(i) * 1e7)),
  times: (size) => range(size, (i) => new Timestamp(BigInt(shuffled(i)), 1)),
  empties: (size) => range(size, () => []),
  pairs: (size) => range(size, (i) => [i, i]),
  records: (size) => range(size, (id) => ({ id, a: `n${id}` })),
  rows: (size) => range(size, (id) => ({ id, a: `n${id}`, hidden: true })),
  instances: (size) => range(size, (id) => new Item(id)),
  urls: (size) => range(Math.min(size, 20_000), (i) => new URL(`https://example.com/${i}`)),
  blobs: (size) => range(size, (i) => Uint8Array.of(i)),
  misfits: (size) => range(size, () => Symbol.iterator),
  deepList: (size) => nested(size, (inner) => [inner]),
  set: (size) => new Set(range(size, shuffled)),
};

const MAPS = {
  table: (size) => objectOf(range(size, (i) => `key${i}`)),
  sparse: (size) => objectOf(range(size, (i) => 1023 + 1000 * i)),
  longTable: (size) => objectOf(fewLongKeys(size)),
  intMap: (size) => new Map(range(size, (i) => [BigInt(i), i])),
  uintMap: (size) => new Map(range(size, (i) => [new Uint(i), i])),
  deepMap: (size) => nested(size, (a) => ({ a })),
  headers: (size) => new Headers(range(Math.min(size, 1000), (i) => [`x-${i}`, "a"])),
};

export const SHAPES = {
  string: STRINGS,
  bytes: { blob: (size) => new Uint8Array(10 * size).fill(0xff), utf8: (size) => new Uint8Array(10 * size).fill(0x22) },
  list: LISTS,
  map: MAPS,
};
export const SIZES = [1, 4, 10, 30, 100, 1000, 4000, 20_000, 100_000];

const MAKERS = Object.assign({}, ...Object.values(SHAPES));
const NAME = new RegExp(`\\b(${Object.keys(MAKERS).join("|")})_(\\d+)\\b`, "g");

/** The variables that a source names. `scale` shrinks those that are large. */
export function inputsOf(source, scale) {
  const recipes = new Map([...source.matchAll(NAME)].map(([name, shape, size]) => [name, [shape, Number(size)]]));
  return Object.fromEntries(
    [...recipes].map(([name, [shape, size]]) => [name, MAKERS[shape](size > 100 ? Math.ceil(size * scale) : size)]),
  );
}

/** `rows` is declared, so that records are copied without their hidden field. */
export const declarationsOf = (variables) =>
  Object.fromEntries(Object.keys(variables).map((name) => [name, name.startsWith("rows_") ? "list(Row)" : "dyn"]));
