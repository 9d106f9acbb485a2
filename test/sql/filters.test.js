// Filters of particular shapes, run in each database.
import { Env, Timestamp, compile } from "cel-wasm";
import { bindings } from "cel-wasm/ext";
import { CelSqlError, toSql } from "cel-wasm/sql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { DATABASES, allowed } from "./databases.js";

const range = (count) => Array.from({ length: count }, (_, i) => i);

describe.each(DATABASES)("%s", (_, open) => {
  let db, dialect;
  beforeAll(async () => ({ dialect } = db = await open()));
  afterAll(() => db.close());

  describe("on 100,000 rows", () => {
    const columns = {
      "doc.owner": { column: "owner_id", type: "string" },
      "doc.team": "string?",
      "doc.size": "int",
      "doc.score": "double",
      "doc.created": "timestamp",
      "doc.tags": "list(string)",
    };
    const user = { id: "u7", teams: ["t1", "t2"], quota: 20.5, now: new Date(30_000) };
    beforeAll(async () => {
      if (dialect === "postgres") {
        await db.query(`CREATE TABLE docs AS SELECT n, 'u' || n % 5000 AS owner_id, ('t' || n % 2000)::varchar COLLATE folded AS team,
          n AS size, n / 2::float8 AS score, to_timestamp(n) AS created, ARRAY['g' || n % 5000] AS tags FROM generate_series(0, 99999) AS n`);
        await db.query("CREATE INDEX by_tags ON docs USING gin (tags)");
      } else {
        await db.query(
          "CREATE TABLE docs (n INTEGER, owner_id TEXT, team TEXT COLLATE NOCASE, size INTEGER, score REAL, created TEXT)",
        );
        await db.query(`WITH RECURSIVE series(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM series WHERE n < 99999)
          INSERT INTO docs SELECT n, 'u' || (n % 5000), 't' || (n % 2000), n, n / 2.0, strftime('%Y-%m-%dT%H:%M:%fZ', n, 'unixepoch') FROM series`);
      }
      for (const name of ["owner_id", "team", "size", "score", "created"])
        await db.query(`CREATE INDEX by_${name} ON docs (${name})`);
      await db.query("ANALYZE docs");
    });

    async function expectIndexes(source, indexes, count) {
      const filter = toSql(compile(source), { user }, { dialect, columns });
      const explain = dialect === "postgres" ? "EXPLAIN" : "EXPLAIN QUERY PLAN";
      const plan = JSON.stringify(await db.query(`${explain} SELECT * FROM docs WHERE ${filter.sql}`, filter.params));
      for (const index of indexes) expect(plan).toContain(`by_${index}`);
      expect(plan).not.toMatch(/Seq Scan|SCAN docs/);
      expect(await db.select("docs", filter)).toHaveLength(count);
    }

    test.each([
      ["doc.owner == user.id || doc.team in user.teams", ["owner_id", "team"], 120],
      ["user.teams.exists(t, t == doc.team)", ["team"], 100],
      ["!(doc.owner != user.id)", ["owner_id"], 20],
      ["doc.size > 10 && doc.size < user.quota", ["size"], 10],
      ["doc.size in [1, 2.0, 2.5]", ["size"], 2],
      ["doc.score >= 1 && doc.score < 3", ["score"], 4],
      ["doc.created + duration('10s') < user.now", ["created"], 20],
    ])("%s uses its indexes", expectIndexes);

    test("a known string in an array uses a GIN index", async ({ skip }) => {
      skip(dialect === "sqlite", "SQLite cannot index the elements of a list");
      await expectIndexes("'g7' in doc.tags", ["tags"], 20);
    });
  });

  describe("large rules", () => {
    const env = new Env({ extensions: [bindings] });
    const columns = { "doc.i": "int", "doc.x": "double", "doc.s": "string?", "doc.b": "bool", "doc.ids": "list(int)" };
    const rows = range(6).map((n) => ({
      i: BigInt(n),
      x: n / 2,
      s: n ? `p${n}/` : null,
      b: n % 2 === 0,
      ids: [1n].slice(n % 2),
    }));
    beforeAll(() =>
      db.create(
        "large",
        { i: "bigint", x: "float8", s: "text", b: "boolean", ids: dialect === "sqlite" ? "text" : "bigint[]" },
        rows,
      ),
    );
    async function check(source, known) {
      const program = env.compile(source);
      const filter = toSql(program, known, { dialect, columns });
      const activations = rows.map((doc) => ({ ...known, doc }));
      expect(await db.select("large", filter)).toEqual(allowed(program, activations));
      return filter;
    }
    const nest = (count, seed, wrap) => range(count).reduce(wrap, seed);

    test.each([
      ["int arithmetic", (n) => `${nest(n, "doc.i", (e, i) => `(${e} ${"+*-/%"[i % 5]} doc.i)`)} >= 0`],
      ["double arithmetic", (n) => `${nest(n, "doc.x", (e, i) => `(${e} ${"+*-/"[i % 4]} doc.x)`)} > 0`],
      ["divisors", (n) => `${nest(n, "doc.x", (e) => `(doc.x / ${e})`)} > 0`],
      ["conditions of conditionals", (n) => nest(n, "doc.b", (e) => `(${e} ? doc.i > 2 : doc.x < 2)`)],
      ["else branches", (n) => nest(n, "doc.b", (e, i) => `(doc.i == ${i} ? doc.x > 1 : ${e})`)],
      ["mixed branches", (n) => nest(n, "doc.b", (e) => `(${e} ? doc.x : 1) > doc.x`)],
      [
        "sums of ints or doubles",
        (n) => `${nest(n, "0", (e, i) => `${e} + (doc.i > ${i % 7} ? doc.x : 1)`)} > ${n}`,
        2000,
      ],
      ["quotients of ints or doubles", (n) => `${nest(n, "doc.i", (e) => `(doc.b ? 7 : doc.x) / (${e})`)} >= 2`, 3000],
      ["null branches", (n) => nest(n, "doc.b", (e) => `(${e} ? doc.s : null) != doc.s`)],
      ["equality of bools", (n) => nest(n, "doc.b", (e) => `(${e}) == (doc.i > 1)`)],
      ["suffixes", (n) => nest(n, "doc.b", (e) => `doc.s.endsWith(${e} ? '/' : 'x')`)],
      ["needles", (n) => nest(n, "doc.b", (e) => `(${e} ? 1 : 2) in doc.ids`)],
      ["loops", (n) => nest(n, "doc.b", (e, i) => `!doc.ids.all(v${i}, v${i} > 0 && ${e})`)],
      ["bindings", (n) => `cel.bind(v, doc.i, ${nest(n, "v > 3", (e) => `cel.bind(v, v + v, ${e})`)})`],
    ])("nested %s grow linearly, and run until they are refused", async (_name, make, maxLength = 1000) => {
      const lengths = [];
      for (const depth of [4, 8, 16, 32, 60]) {
        try {
          lengths.push((await check(make(depth))).sql.length / depth);
        } catch (thrown) {
          if (!(thrown instanceof CelSqlError && /nested/.test(thrown.summary))) throw thrown;
        }
      }
      expect(lengths.length).toBeGreaterThanOrEqual(dialect === "postgres" ? 4 : 1);
      expect(Math.max(...lengths)).toBeLessThan(maxLength);
      expect(lengths.at(-1)).toBeLessThan(3 * lengths[0]);
    });

    test("a long list is one parameter, also through exists and all", async () => {
      const ids = range(20_000).map((n) => 2 * n);
      for (const source of ["doc.i in ids", "ids.exists(id, id == doc.i)", "ids.all(id, doc.i != id)"])
        expect((await check(source, { ids })).params).toHaveLength(1);
    });

    test("more values than D1 takes parameters still run", async () => {
      const prefixes = range(1200).map((n) => `p${2 * n}/`);
      const { params } = await check("prefixes.exists(p, doc.s.startsWith(p)) && doc.x < 1.5", { prefixes });
      expect(params).toHaveLength(dialect === "sqlite" ? 2 : 1201);
    });
  });

  describe("sums of times", () => {
    const env = new Env({ extensions: [bindings] });
    const columns = { a: "timestamp", b: "timestamp" };
    const rows = [0n, 1800n, 3600n, 7200n, 7_200_000_000n].map((seconds) => ({
      a: new Timestamp(0n, 0),
      b: new Timestamp(seconds, 0),
    }));
    const doubled = range(8).reduce((e) => `cel.bind(d, d + d, ${e})`, "d == duration('0s')");

    test.each([
      [`${Array(4).fill("((a == b ? a + duration('1h') : b) - a)").join(" + ")} == duration('4h')`, [0, 2]],
      [`cel.bind(d, a - b + duration('1h'), ${doubled})`, [2]],
      [`cel.bind(d, a - b + duration('2000000h'), ${doubled})`, [4]],
    ])("%# select the right rows", async (source, expected) => {
      const type = dialect === "sqlite" ? "text" : "timestamptz";
      await db.create("times", { a: type, b: type }, rows);
      const program = env.compile(source);
      expect(allowed(program, rows)).toEqual(expected);
      expect(await db.select("times", toSql(program, {}, { dialect, columns }))).toEqual(expected);
    });
  });

  test("names and values stay what they are, whatever characters they have", async () => {
    const [name, text] = ['a"b`c ?$1 --', `x'); DROP TABLE odd; -- ? $1 \\ "`];
    await db.create("odd", { [name]: "text", select: "text" }, [
      { [name]: text, select: "a" },
      { [name]: "x", select: "a" },
    ]);
    const columns = { 'doc["a b"]': { column: ["odd", name], type: "string" }, "doc.select": "string" };
    const program = compile(
      `doc["a b"] in [${JSON.stringify(text)}, "y"] && doc["a b"].contains(text) && doc.select == "a"`,
    );
    const filter = toSql(program, { text }, { dialect, columns });
    expect(filter.sql).not.toContain("DROP");
    expect(await db.select("odd", filter)).toEqual([0]);
  });

  test("a variable that is named as a type is that type where its column is NULL", async () => {
    const rows = [{ type: "a" }, { type: "b" }, {}];
    await db.create("typed", { type: "text" }, rows);
    const program = compile("type != wanted");
    const selected = await db.select(
      "typed",
      toSql(program, { wanted: "a" }, { dialect, columns: { type: "string" } }),
    );
    expect([
      selected,
      allowed(
        program,
        rows.map((row) => ({ ...row, wanted: "a" })),
      ),
    ]).toEqual([
      [1, 2],
      [1, 2],
    ]);
  });

  test("a misspelt column fails the query, rather than being read as a string", async () => {
    await db.create("one", { owner: "text" }, [{ owner: "a" }]);
    const filter = toSql(compile("doc.ownr != 'a'"), {}, { dialect, columns: { "doc.ownr": "string" } });
    await expect(db.select("one", filter)).rejects.toThrow(/ownr/);
  });

  test("the filter can follow other conditions and parameters", async () => {
    await db.create(
      "tenants",
      { tenant: "integer", a: "integer" },
      range(4).map((n) => ({ tenant: BigInt(n % 2), a: BigInt(n) })),
    );
    const { sql, params } = toSql(compile("a < 1 || a > 2"), undefined, {
      dialect,
      columns: { a: "int" },
      firstParameter: 2,
    });
    const first = dialect === "postgres" ? "$1" : "?";
    expect(await db.select("tenants", { sql: `tenant = ${first} AND ${sql}`, params: [0, ...params] })).toEqual([0]);
  });
});
