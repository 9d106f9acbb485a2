/** The package's entry points, and the source of each. */
export const ENTRIES = {
  index: "src/api/index.ts",
  ext: "src/api/ext.ts",
  runtime: "bindings/index.ts",
  re2: "src/api/re2.ts",
  protobuf: "src/library/protobuf/index.ts",
  node: "src/api/node.ts",
  schema: "src/api/schema.ts",
  editor: "src/api/editor.ts",
  codemirror: "src/api/codemirror.ts",
  monaco: "src/api/monaco.ts",
  sql: "src/api/sql.ts",
  policy: "src/api/policy.ts",
};
