// Runs the VM's unit tests. as-pect also succeeds when it finds no test, so its count is checked.
// Its command imports @assemblyscript/loader without declaring it, so package.json does.
import { spawnSync } from "node:child_process";
import { stripVTControlCharacters } from "node:util";

const asp = ["node_modules/@as-pect/cli/bin/asp.js", "--summary"];
const files = ["--config", "test/vm/as-pect.config.js", "--as-config", "test/vm/asconfig.json"];
const { status, stdout, stderr } = spawnSync(process.execPath, [...asp, ...files], { encoding: "utf8" });
process.stdout.write(stdout + stderr);
process.exitCode = status === 0 && /\[Tests\]: [1-9]/.test(stripVTControlCharacters(stdout)) ? 0 : 1;
