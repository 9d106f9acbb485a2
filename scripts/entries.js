/** The package's entry points, and the source of each. */
export const ENTRIES = {
  index: "src/api/index.ts",
  ext: "src/api/ext.ts",
  runtime: "bindings/index.ts",
  re2: "src/api/re2.ts",
  protobuf: "src/library/protobuf/index.ts",
  node: "src/api/node.ts",
};
