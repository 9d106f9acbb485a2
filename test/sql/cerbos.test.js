// Tries the conditions of Cerbos's adapter suite, if CEL_SUITES names a folder with a copy.
// Each must select the rows for which it evaluates to true, or be refused for something that `toSql` does not cover.
import { readFileSync } from "node:fs";
import { Env } from "cel-wasm";
import { CelSqlError, toSql } from "cel-wasm/sql";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { suitePath } from "../suites.js";
import { DATABASES, allowed } from "./databases.js";

const SUITE = suitePath("cerbos-conditions");
const read = (name) => readFileSync(`${SUITE}/${name}`, "utf8");
const { principal, seeds = [] } = SUITE ? JSON.parse(read("rows.json")) : {};

const sourceOf = ({ expr, all, any }) =>
  expr ?? (all ?? any).of.map((part) => `(${sourceOf(part)})`).join(all ? " && " : " || ");

const seedOf = (id) => seeds.find((seed) => seed.id === id);
const parentOf = (seed) => seedOf(seed?.parentSeedId);
const SCALARS = { aBool: "bool", aString: "string", aNumber: "double", aOptionalString: "string" };
const scalarsOf = (prefix, owner) =>
  Object.entries(SCALARS).map(([name, type]) => [prefix + name, [type, (seed) => owner(seed)?.[name]]]);

/** Each attribute's type and value. The suite leaves those that are not in its rows to the harness. */
const ATTRIBUTES = Object.fromEntries([
  ...scalarsOf("", (seed) => seed),
  ...scalarsOf("parent.", parentOf),
  ...scalarsOf("parent.inner.", (seed) => parentOf(parentOf(seed))),
  ["aDouble", ["double", (_, n) => [-0.6, 0.25, null, 0, 1.5][n % 5]]],
  ["obj.inner", ["string", (seed) => seed.aString]],
  ["owner", ["string?", (seed) => seed.aOptionalString]],
  ["coOwner", ["string?", (seed) => parentOf(seed)?.aOptionalString]],
  ["scope", ["string", (_, n) => ["dept.eng", "set", null][n % 3]]],
  ["createdBy", ["string", (_, n) => `${2023 + (n % 4)}-06-01T00:00:00Z`]],
  ["createdAt", ["timestamp", (_, n) => (n % 5 === 4 ? null : `${2023 + (n % 5)}-06-01T00:00:00.000Z`)]],
  ["tagNames", ["list(string?)", (seed) => seed.tags.map(({ name }) => name)]],
  [
    "mainCategory.subNames",
    ["list(string)", (seed) => (seed.subCategoryNames.length > 0 ? seed.subCategoryNames : null)],
  ],
]);
const entries = Object.entries(ATTRIBUTES);
const columns = {
  "R.id": "string",
  ...Object.fromEntries(entries.map(([path, [type]]) => [`R.attr.${path}`, { column: path, type }])),
};
const rows = seeds.map((seed, n) => ({
  id: seed.id,
  ...Object.fromEntries(entries.map(([path, [, valueOf]]) => [path, valueOf(seed, n) ?? null])),
}));

function resourceOf(row) {
  const attr = {};
  for (const [path, [type]] of entries) {
    const keys = path.split(".");
    const owner = keys.slice(0, -1).reduce((outer, key) => (outer[key] ??= {}), attr);
    if (row[path] !== null || type.endsWith("?"))
      owner[keys.at(-1)] = type === "timestamp" ? new Date(row[path]) : row[path];
  }
  return { id: row.id, attr };
}

/** Lists of objects, Cerbos's own functions, conversions, patterns and indexing. */
const NOT_COVERED =
  /\.(?:tags|categories|subCategories)\b|hierarchy|hasIntersection|\b(?:int|double|string)\(|createdBy|matches|tagNames\[/;
const SQL_TYPES = {
  bool: "boolean",
  double: "float8",
  string: "text COLLATE folded",
  timestamp: "timestamptz",
  list: "text[]",
};

const env = new Env({ functions: { "now(): timestamp": () => new Date("2025-06-02T00:00:00Z") } });
const activations = rows.map((row) => ({ P: principal, R: resourceOf(row) }));

test.skipIf(!SUITE).each(DATABASES)("%s selects the right rows for each covered condition", async (_, open) => {
  const { rules } = parse(read("conditions.yaml")).resourcePolicy;
  const db = await open();
  onTestFinished(() => db.close());
  function sqlTypeOf(type) {
    const sqlType = SQL_TYPES[/\w+/.exec(type)[0]];
    return db.dialect === "postgres"
      ? sqlType
      : sqlType.replace("folded", "NOCASE").replace(/timestamptz|text\[\]/, "text");
  }
  await db.create(
    "resources",
    { id: "text", ...Object.fromEntries(entries.map(([path, [type]]) => [path, sqlTypeOf(type)])) },
    rows,
  );
  const counts = { right: 0, refused: 0 };
  for (const { condition } of rules) {
    const source = sourceOf(condition.match);
    // Without checking, a function that only Cerbos has still compiles.
    const program = env.compile(source, { check: env.check(source).issues.length === 0 });
    let filter;
    try {
      filter = toSql(program, { P: principal }, { dialect: db.dialect, columns });
    } catch (thrown) {
      if (!(thrown instanceof CelSqlError && NOT_COVERED.test(source))) throw thrown;
      counts.refused++;
      continue;
    }
    expect(await db.select("resources", filter), source).toEqual(allowed(program, activations));
    counts.right++;
  }
  expect(counts).toEqual({ right: 131, refused: 68 });
});
