/** The package's entry points, and the source of each. */
export const ENTRIES = {
  index: "src/index.ts",
  ext: "src/ext.ts",
  runtime: "bindings/index.ts",
  re2: "src/re2.ts",
  protobuf: "src/protobuf/index.ts",
  node: "src/node.ts",
};
