// Runs the CEL Policy conformance suite through `cel test`, if CEL_SUITES names a folder with a copy.
import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { create, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { expect, test } from "vitest";
import { suitePath } from "../suites.js";
import { cel } from "./support.js";

const POLICIES = suitePath("cel-policy/testdata");

const HOST = `export const locationCode = (ip) => ({ "10.0.0.1": "us", "10.0.0.2": "de" })[ip] ?? "ir";
export const hasCreditCard = (map) => "cc" in map;
export const hasEmailOrPhone = (map) => "email" in map || "phone" in map;`;

function descriptorSet() {
  const withImports = (file) => [...file.dependencies.flatMap(withImports), file];
  const files = new Set([...getTestRegistry()].flatMap(({ file }) => withImports(file)));
  const set = create(FileDescriptorSetSchema, { file: [...files].map(({ proto }) => proto) });
  return toBinary(FileDescriptorSetSchema, set);
}

test.skipIf(!POLICIES)("every test passes but that of k8s, whose policy has tags of its own", async () => {
  const files = { "host.mjs": HOST, "types.binpb": descriptorSet() };
  const { stdout } = await cel(["test", POLICIES, "--functions", "host.mjs", "--descriptors", "types.binpb"], {
    files,
  });
  expect(stdout.match(/^FAIL .*/gm)).toEqual([expect.stringContaining("k8s")]);
  expect(stdout).toContain("\n90 tests passed, 1 failed,");
});
