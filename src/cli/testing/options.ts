// The options of `cel test`. They are apart from the runner, which only that command loads.
import { ENV_OPTIONS } from "../environment.js";
import { Exit } from "../failure.js";

export const TEST_OPTIONS = {
  source: { value: "FILE", help: "the policy, .cel file or rule file to test, if it is not beside the tests" },
  name: { value: "TEXT", help: "run only the tests that have this in their section/name" },
  verbose: { short: "v", help: "list the tests that pass too" },
  "require-coverage": { help: `exit with ${Exit.Failed} if no test reaches some choice or rule` },
  junit: { value: "FILE", help: "also write the results here, as JUnit XML" },
  ...ENV_OPTIONS,
} as const;
