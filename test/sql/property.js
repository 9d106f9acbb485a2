// The promise of `toSql`, tried on generated rules: a row is selected if and only if `evaluate` gives true.
import { CelCompileError } from "cel-wasm";
import { CelSqlError, toSql } from "cel-wasm/sql";
import { Choices } from "../property/choices.js";
import { allowed } from "./databases.js";
import { ENVS, USER, columnsOf, makeRows, makeRule, sqlTypes } from "./generate.js";

/** Each rule is also tried negated, which tells a false from an error. Gives what went wrong, and some counts. */
export async function compareRules(db, seed, count) {
  const choices = Choices.seeded(seed, Infinity);
  const rows = makeRows(choices, db.dialect, 60);
  await db.create("things", sqlTypes(db.dialect), rows);
  const activations = rows.map((doc) => ({ doc, user: USER }));
  const report = { wrong: [], refusals: [], tried: 0, selective: 0 };
  for (let i = 0; i < count; i++) {
    const [rule, env] = [makeRule(choices), choices.pick(Object.keys(ENVS))];
    const options = { dialect: db.dialect, columns: columnsOf(choices.oneIn(2)) };
    for (const source of [rule, `!${rule}`, ...(i % 4 === 0 ? [`${rule} == doc.b`] : [])]) {
      let program, filter;
      try {
        program = ENVS[env].compile(source);
        filter = toSql(program, { user: USER }, options);
      } catch (thrown) {
        if (thrown instanceof CelSqlError) report.refusals.push(thrown.summary);
        else if (!(thrown instanceof CelCompileError)) report.wrong.push({ env, source, thrown: thrown.stack });
        continue;
      }
      const expected = allowed(program, activations);
      const selected = await db.select("things", filter).catch((error) => [error.message]);
      report.tried++;
      if (expected.length > 0 && expected.length < rows.length) report.selective++;
      const n = [...selected, ...expected].find((each) => selected.includes(each) !== expected.includes(each));
      if (n === undefined) continue;
      const row = Object.entries(rows[n] ?? {}).filter(([name]) => new RegExp(`\\b${name}\\b`).test(source));
      report.wrong.push({ env, source, ...filter, n, isSelected: selected.includes(n), row: Object.fromEntries(row) });
    }
  }
  report.wrong.sort((a, b) => a.source.length - b.source.length);
  return report;
}
