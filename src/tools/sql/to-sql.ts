import { describe } from "../../../bindings/base/describe.js";
import { isStackOverflow } from "../../../bindings/base/errors.js";
import { checkedOptions } from "../../../bindings/base/options.js";
import {
  type Activation,
  type EvaluateOptions,
  type Session,
  checkActivation,
  inSession,
  valueOf,
} from "../../../bindings/internal.js";
import type { Image } from "../../../bindings/link/image.js";
import { RunnableProgram } from "../../../bindings/program.js";
import { askingOnce } from "../replay.js";
import { Columns, RowReader, type SqlColumn } from "./columns.js";
import type { Dialect, SqlFilter } from "./dialect.js";
import { CelSqlError, Refusal, refuse } from "./errors.js";
import { type Sql, enclosed } from "./fragment.js";
import { Evaluator, Pieces } from "./known.js";
import { asTest, when } from "./logic.js";
import { Postgres } from "./postgres.js";
import { Sqlite } from "./sqlite.js";
import { Translator } from "./translator.js";

/** `limits` and `context` are those of `evaluate`, and apply to the known parts. */
export interface SqlOptions extends EvaluateOptions {
  dialect: "postgres" | "sqlite";
  /** Each path of the row, with its column and type. The variables that these paths start with are the row. */
  columns: Readonly<Record<string, SqlColumn>>;
  /** The number of the first placeholder, if the query has others before it. The default is 1. */
  firstParameter?: number;
}

/** The text may have this many characters for each node of the program, times the length of its longest loop. */
const SIZE_PER_NODE = 1000;
const MAX_SIZE = 1_000_000;

/** The pieces of each program, for the row variables that it was last translated with. */
const cuts = /* @__PURE__ */ new WeakMap<Image, { variables: string; pieces: Pieces }>();

function piecesOf(image: Image, columns: Columns): Pieces {
  const variables = [...image.plan.activation.children.keys()].filter((name) => columns.isRow(name)).join();
  let cut = cuts.get(image);
  if (cut?.variables !== variables)
    cuts.set(image, (cut = { variables, pieces: new Pieces(image, (name) => columns.isRow(name)) }));
  return cut.pieces;
}

function translate(session: Session, pieces: Pieces, dialect: Dialect, row: RowReader): Sql {
  const translator = new Translator({ dialect, evaluator: new Evaluator(session, pieces), row });
  const result = translator.visit(pieces.root, []);
  const test = asTest(result);
  if (result.is !== "known" && test.is === "known") refuse("a filter must give a bool");
  const condition = enclosed(when(test, true));
  if (condition.size > Math.min(MAX_SIZE, SIZE_PER_NODE * pieces.nodeCount * translator.longestRange))
    refuse("the SQL would be too long, because it repeats parts of the expression too often");
  return condition;
}

/**
 * A SQL condition that selects exactly the rows for which the program gives `true`. `variables` holds what is known,
 * and `columns` says where the rest is stored. Throws a `CelSqlError` for a part that has no exact translation.
 *
 * @example
 * const rule = compile("doc.owner == user.id || doc.team in user.teams");
 * const columns = { "doc.owner": { column: "owner_id", type: "string" }, "doc.team": "string" };
 * const { sql, params } = toSql(rule, { user }, { dialect: "postgres", columns });
 * await client.query(`SELECT * FROM docs WHERE ${sql}`, params);
 */
export function toSql(program: RunnableProgram, variables: Activation | undefined, options: SqlOptions): SqlFilter {
  if (!(program instanceof RunnableProgram))
    throw new TypeError(`toSql takes a compiled program, not ${describe(program)}`);
  checkActivation(variables);
  options = checkedOptions("toSql", options, ["dialect", "columns", "firstParameter", "limits", "context"]);
  const { firstParameter = 1, limits, context } = options;
  if (options.dialect !== "postgres" && options.dialect !== "sqlite")
    throw new TypeError(`The option dialect must be "postgres" or "sqlite", not ${describe(options.dialect)}`);
  if (!Number.isSafeInteger(firstParameter) || firstParameter < 1)
    throw new TypeError(`The option firstParameter must be a whole number from 1, not ${describe(firstParameter)}`);
  const image = RunnableProgram.imageOf(program);
  const columns = new Columns(options.columns, image.settings);
  const dialect = new (options.dialect === "postgres" ? Postgres : Sqlite)(columns.identifiers());
  const row = new RowReader(columns, dialect, image.settings);
  const pieces = piecesOf(image, columns);
  const { source, root } = image.units[0];
  const outcome = inSession(pieces.executable, askingOnce(variables), { limits, context }, (session) => {
    try {
      return dialect.finish(translate(session, pieces, dialect, row), firstParameter);
    } catch (thrown) {
      if (thrown instanceof Refusal) return new CelSqlError(thrown.summary, source, thrown.span ?? root);
      if (isStackOverflow(thrown)) return new CelSqlError("this is nested too deeply to translate", source, root);
      throw thrown;
    }
  });
  const filter = valueOf(outcome);
  if (filter instanceof CelSqlError) throw filter;
  return filter as SqlFilter;
}
