// The spec's conformance suite, through the public API. It uses no test framework, so every runtime can run it.
import { getConformanceSuite } from "@bufbuild/cel-spec/testdata/tests.js";
import { getTestRegistry } from "@bufbuild/cel-spec/testdata/registry.js";
import { CelEvalError, Env } from "cel-wasm";
import * as ext from "cel-wasm/ext";
import { protobuf } from "cel-wasm/protobuf";
import { re2 } from "cel-wasm/re2";
import { load } from "cel-wasm/runtime";
import { declarationsOf, typeString } from "./declarations.js";
import { differenceFrom, inputOf } from "./values.js";

const registry = getTestRegistry();
const { strings, math, lists, sets, encoders, optionals, bindings, block, comprehensions, regex, network } = ext;
const CEL_GO = [strings, math, lists, sets, encoders, optionals, bindings, block, comprehensions, regex, network];
const LEGACY_ENUMS = protobuf(registry);
const STRONG_ENUMS = protobuf(registry, { strongEnums: true });

/** Each case, with the names of its file, its section and itself. */
export function conformanceCases() {
  return getConformanceSuite().suites.flatMap((file) =>
    file.suites.flatMap((section) =>
      section.tests.map(({ original }) => ({ file: file.name, section: section.name, test: original })),
    ),
  );
}

function compiled({ section, test }, options, { stored, undeclared }) {
  const { variables, functions, types } = declarationsOf(test.typeEnv);
  const extensions = [...CEL_GO, section.startsWith("strong_") ? STRONG_ENUMS : LEGACY_ENUMS];
  // A static type and a qualified name can only come from a declaration.
  const needsVariables =
    test.resultMatcher.case === "typedResult" || Object.keys(variables).some((name) => name.includes("."));
  const env = new Env({
    ...options,
    ...(undeclared && !needsVariables ? {} : { variables }),
    functions,
    types,
    container: test.container,
    extensions,
  });
  const program = env.compile(test.expr, { check: !test.disableCheck });
  return stored ? load(program.serialize(), { functions, types, extensions, regex: re2 }) : program;
}

function findFailure(testCase, options, harness) {
  const { test } = testCase;
  const program = compiled(testCase, options, harness);
  const { case: kind, value: expected } = test.resultMatcher;
  if (kind === "typedResult") {
    const wanted = typeString(expected.deducedType);
    if (String(program.type) !== wanted) return `has the type ${program.type}, not ${wanted}`;
  }
  if (test.checkOnly) return undefined;

  const variables = Object.entries(test.bindings).map(([name, { kind }]) => [
    name,
    harness.packed && kind.value.kind.case === "objectValue" ? kind.value.kind.value : inputOf(kind.value, registry),
  ]);
  const outcome = program.tryEvaluate(Object.fromEntries(variables));
  if (kind === "evalError" || kind === "anyEvalErrors") {
    return !outcome.ok && outcome.error instanceof CelEvalError ? undefined : "gives a value, not an error";
  }
  if (!outcome.ok) return `fails: ${outcome.error.message}`;
  const value = kind === undefined ? { kind: { case: "boolValue", value: true } } : (expected.result ?? expected);
  return differenceFrom(value, outcome.value, registry);
}

/**
 * What is wrong with a case under these Env options, if anything. The harness may run the program `stored` and loaded
 * again, leave its variables `undeclared`, or pass messages `packed` in an Any.
 */
export function failureOf(testCase, options, harness = {}) {
  let failure;
  try {
    failure = findFailure(testCase, options, harness);
  } catch (thrown) {
    failure = `throws ${thrown}`;
  }
  const { file, section, test } = testCase;
  return failure && `${file}/${section}/${test.name}: ${test.expr}\n  ${failure}`;
}
