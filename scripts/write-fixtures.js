// Stores programs that use what a release adds to the format, for test/fixtures.test.js to load with every later one. Build first.
// A release's file is written once and never changed.
import { existsSync, writeFileSync } from "node:fs";
import { Env } from "cel-wasm";
import { HOST, resultOf } from "../test/fixtures/host.js";

/** The release whose additions are listed below. */
const RELEASE = "0.2.0";

const env = new Env(HOST);
const ROW = { at: "timestamp?", tags: "list(string?)?", tree: "Tree?", note: "optional_type(string)", price: "number" };

/** Each is a source, and the options that it needs. */
const PROGRAMS = [
  ["[row.at, row.tags, row.tree, row.note, row.price, yes]", { variables: { row: ROW, yes: "boolean" } }],
  ["row.price * 2", { variables: { row: ROW } }],
  ["row.tags", { variables: { row: ROW } }],
  ["[any.?none.orValue(2) * 1.5, any.?none.orValue(d) + 1, math.round(any.?none.orValue(3)) / 2]"],
  ["[has(row.at), has(row.at.x), has(row.price), row.?at, row.tags[?1], row.?tags[0]]", { nulls: "absent" }],
  ["[has(row.at), row.at]", { nulls: "absent", variables: { row: { at: "timestamp" } } }],
  ["int(span)", { variables: { span: "duration" } }],
];

const fixtures = PROGRAMS.map(([source, options = {}]) => [source, env.extend(options).compile(source)]).map(
  ([name, runnable]) => ({
    name,
    result: resultOf(runnable),
    bytes: Buffer.from(runnable.serialize()).toString("base64"),
  }),
);

const format = Buffer.from(fixtures[0].bytes, "base64").readUInt16LE(8);
const name = `test/fixtures/format-${format}-release-${RELEASE}.json`;
const file = new URL(`../${name}`, import.meta.url);
if (existsSync(file)) {
  console.error(`${name} exists, and stored fixtures never change. List the next release's additions first.`);
  process.exit(1);
}
writeFileSync(file, `${JSON.stringify(fixtures, null, 2)}\n`);
console.log(`Wrote ${name}`);
