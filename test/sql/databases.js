// The databases that filters are tried on. CEL_TEST_POSTGRES, a connection URL, adds a real server.
import { PGlite } from "@electric-sql/pglite";
import { Timestamp } from "cel-wasm";
import pg from "pg";
import postgres from "postgres";
import initSqlJs from "sql.js";

const hex = (text) => Buffer.from(text).toString("hex");

/** As `toISOString`, with the microseconds where there are some. */
function isoText({ seconds, nanos }) {
  const text = new Date(Number(seconds) * 1000).toISOString().slice(0, -4);
  return `${text}${String(nanos)
    .padStart(9, "0")
    .slice(0, nanos % 1e6 === 0 ? 3 : 6)}Z`;
}

/** Stands for a stored time that CEL has no timestamp for. It is an error wherever it is read. */
export const OUT_OF_RANGE = new Date(Date.UTC(12_000, 0));

function postgresLiteral(value) {
  if (value === null || value === undefined) return "NULL";
  if (Array.isArray(value)) return value.length === 0 ? "'{}'" : `ARRAY[${value.map(postgresLiteral)}]`;
  if (value === OUT_OF_RANGE) return "'infinity'";
  const text = value instanceof Timestamp ? isoText(value) : Object.is(value, -0) ? "-0" : String(value);
  return `'${text.replaceAll("'", "''")}'`;
}

function sqliteLiteral(value) {
  if (value === null || value === undefined) return "NULL";
  if (typeof value === "boolean" || typeof value === "bigint") return String(BigInt(value));
  if (typeof value === "number")
    return Object.is(value, -0) ? "-0.0" : value.toExponential().replace("Infinity", "9e999");
  const json = (item) =>
    typeof item === "bigint" ? String(item) : JSON.stringify(item instanceof Timestamp ? isoText(item) : item);
  if (value === OUT_OF_RANGE) value = value.toISOString();
  const text = Array.isArray(value) ? `[${value.map(json)}]` : value instanceof Timestamp ? isoText(value) : value;
  return `CAST(x'${hex(text)}' AS TEXT)`;
}

/** `query` gives rows as objects. `create` takes each column's SQL type, and numbers the rows in the column `n`. */
export function database(dialect, query, close) {
  async function create(table, types, rows) {
    const names = Object.keys(types);
    const quoted = names.map((name) => `"${name.replaceAll('"', '""')}" ${types[name]}`);
    await query(`DROP TABLE IF EXISTS ${table}`);
    await query(`CREATE TABLE ${table} (n integer, ${quoted})`);
    const literal = (value, name) =>
      dialect === "sqlite" ? sqliteLiteral(value) : `${postgresLiteral(value)}::${types[name].split(" ")[0]}`;
    const tuples = rows.map((row, n) => `(${n}, ${names.map((name) => literal(row[name], name))})`);
    for (let i = 0; i < tuples.length; i += 50) await query(`INSERT INTO ${table} VALUES ${tuples.slice(i, i + 50)}`);
  }
  async function select(table, { sql, params }) {
    return (await query(`SELECT n FROM ${table} WHERE ${sql} ORDER BY n`, params)).map(({ n }) => n);
  }
  return { dialect, query, close, create, select };
}

/** The collation `folded` takes "a", "A" and "á" for the same text. */
export async function withCollation(opened) {
  const locale = "und@colStrength=primary";
  await opened.query(
    `CREATE COLLATION IF NOT EXISTS folded (provider = icu, locale = '${locale}', deterministic = false)`,
  );
  return opened;
}

function openPglite() {
  const db = new PGlite();
  const query = async (sql, params) => (await db.query(sql, params)).rows;
  return withCollation(database("postgres", query, () => db.close()));
}

/** Each connection has a schema of its own, so that test files can run side by side. */
async function openServer(query, end) {
  const [{ bytewise, pid }] = await query("SELECT 'B' < 'a' AS bytewise, pg_backend_pid() AS pid");
  if (bytewise) throw new Error("CEL_TEST_POSTGRES must name a database whose collation is not C");
  await query(`CREATE SCHEMA test_${pid}; SET search_path = test_${pid}`);
  const close = () => query(`DROP SCHEMA test_${pid} CASCADE`).finally(end);
  return withCollation(database("postgres", query, close));
}

async function openPg() {
  const client = new pg.Client(process.env.CEL_TEST_POSTGRES);
  await client.connect();
  return openServer(
    async (sql, params) => (await client.query(sql, params)).rows,
    () => client.end(),
  );
}

function openPostgresJs() {
  const client = postgres(process.env.CEL_TEST_POSTGRES, { max: 1, onnotice() {} });
  return openServer(
    async (sql, params) => [...(await client.unsafe(sql, params))],
    () => client.end(),
  );
}

async function openSqlJs() {
  const db = new (await initSqlJs()).Database();
  function query(sql, params) {
    const statement = db.prepare(sql, params);
    const rows = [];
    while (statement.step()) rows.push(statement.getAsObject());
    statement.free();
    return rows;
  }
  return database("sqlite", query, () => db.close());
}

export const DATABASES = [
  ["sql.js", openSqlJs],
  ["PGlite", openPglite],
  ...(process.env.CEL_TEST_POSTGRES
    ? [
        ["PostgreSQL through pg", openPg],
        ["PostgreSQL through postgres", openPostgresJs],
      ]
    : []),
];

/** The numbers of the rows for which the program gives true. */
export function allowed(program, activations) {
  return activations.flatMap((variables, n) => (program.tryEvaluate(variables).value === true ? [n] : []));
}
