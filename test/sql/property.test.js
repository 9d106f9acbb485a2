import { Env } from "cel-wasm";
import { toSql } from "cel-wasm/sql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { DATABASES, allowed } from "./databases.js";
import { DOUBLES } from "./generate.js";
import { compareRules } from "./property.js";

const SEED = Number(process.env.CEL_SQL_SEED ?? 1);
const RULES = Number(process.env.CEL_SQL_RULES ?? 600);

/** Values whose sums, products and quotients lie at the edges of overflow and underflow. */
const EDGES = [
  ...DOUBLES,
  ...[2 ** 970, 2 ** 970 * (1 - 2 ** -53), 2 ** 512, 2 ** 512 * (1 - 2 ** -53), 1 + 2 ** -52, 1 - 2 ** -53],
  ...[2 ** -537, 2 ** -538, 2 ** -538 * (1 + 2 ** -52), 2 ** -537 * (1 - 2 ** -53), 2 ** -538 * (1 + 2 ** -51)],
  ...[2 ** -537 * (1 - 2 ** -52), 3 * Number.MIN_VALUE, 2 ** -1022, 2 ** -51, 2 ** -52, -(2 ** 1000), 2 ** 53],
];
const OPERATIONS = { "+": (a, b) => a + b, "-": (a, b) => a - b, "*": (a, b) => a * b, "/": (a, b) => a / b };

describe.each(DATABASES)("%s", (_, open) => {
  let db;
  beforeAll(async () => (db = await open()));
  afterAll(() => db.close());

  test("a generated rule selects the rows for which it evaluates to true", async () => {
    const { wrong, refusals, tried, selective } = await compareRules(db, SEED, RULES);
    expect(wrong.slice(0, 3)).toEqual([]);
    expect(refusals.length).toBeLessThan(tried / 25);
    expect(selective).toBeGreaterThan(tried / 2);
  });

  test.each(Object.keys(OPERATIONS))(
    "%s on doubles gives what IEEE 754 does, and never fails the query",
    async (operator) => {
      const storable = (value) => (db.dialect === "sqlite" && Number.isNaN(value) ? undefined : value);
      const rows = EDGES.flatMap((a) =>
        EDGES.map((b) => ({ a: storable(a), b: storable(b), c: storable(OPERATIONS[operator](a, b)) })),
      );
      const type = db.dialect === "sqlite" ? "" : "float8";
      await db.create("pairs", { a: type, b: type, c: type }, rows);
      const env = new Env({ variables: { a: "double", b: "double", c: "double", k: "double" } });
      const options = { dialect: db.dialect, columns: { a: "double", b: "double", c: "double" } };
      /** `among` is SQL for the rows that `isAmong` accepts: those in which the known `k` has its place. */
      async function check(result, k, among, isAmong) {
        const activations = rows.map((row) => ({ ...row, k })).filter((_, n) => isAmong(n));
        const numbers = [...rows.keys()].filter(isAmong);
        // The reciprocal tells -0 from 0, and only NaN differs from itself.
        for (const source of [`${result} == c`, `1.0 / (${result}) < 0.0`, `${result} != ${result}`]) {
          const program = env.compile(source);
          const { sql, params } = toSql(program, { k }, options);
          const expected = allowed(program, activations).map((i) => numbers[i]);
          expect(await db.select("pairs", { sql: `${among} AND ${sql}`, params }), `${source}, k = ${k}`).toEqual(
            expected,
          );
        }
      }
      await check(`a ${operator} b`, 0, "n >= 0", () => true);
      const { length } = EDGES;
      for (const [i, k] of EDGES.entries()) {
        await check(`a ${operator} k`, k, `n % ${length} = ${i}`, (n) => n % length === i);
        await check(`k ${operator} b`, k, `n / ${length} = ${i}`, (n) => Math.floor(n / length) === i);
      }
    },
  );
});
