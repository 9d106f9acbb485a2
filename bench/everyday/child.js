// Runs the suite in a process of its own, on the job in the file that its argument names.
import { readFileSync } from "node:fs";
import { compileSuite } from "./suite.js";

console.log(JSON.stringify(await compileSuite(JSON.parse(readFileSync(process.argv[2], "utf8")))()));
