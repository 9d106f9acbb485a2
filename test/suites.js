// Other projects' test suites are not in this repository. CEL_SUITES names a folder that holds copies of them.
import { resolve } from "node:path";

/** The path of a suite, or `undefined` without CEL_SUITES. A suite that is missing from the folder fails its tests. */
export const suitePath = (name) => (process.env.CEL_SUITES ? resolve(process.env.CEL_SUITES, name) : undefined);
