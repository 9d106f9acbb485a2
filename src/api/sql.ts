// `cel-wasm/sql`.
export type { SqlColumn } from "../tools/sql/columns.js";
export type { SqlFilter } from "../tools/sql/dialect.js";
export { CelSqlError } from "../tools/sql/errors.js";
export type { SqlParameter } from "../tools/sql/fragment.js";
export { type SqlOptions, toSql } from "../tools/sql/to-sql.js";
