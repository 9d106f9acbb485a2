import { defineCommand } from "../command.js";
import { TEST_OPTIONS } from "../testing/options.js";

export const test = defineCommand({
  name: "test",
  operands: "[PATH...]",
  summary: "Run files of tests against the policy, .cel file or rule file beside them",
  details: `A PATH is a directory, a tests.yaml or NAME.test.yaml, or the source that they test; by default the current directory.
Without --env, a config.yaml or env.yaml beside the source is its Env. A file of tests looks like this:

  tests:
    - name: large orders need approval
      input:
        order: { value: { total: 5000 } }
      output: { value: review }  # or expr: "'review'", or error_set: [no such key]`,
  options: TEST_OPTIONS,
  examples: ["cel test policies/", "cel test policies/ --functions host.js --require-coverage --junit results.xml"],

  async run(operands, flags, output) {
    const { runTests } = await import("../testing/run-tests.js");
    return runTests(operands.length > 0 ? operands : ["."], flags, output);
  },
});
