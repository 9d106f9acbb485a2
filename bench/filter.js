// `cel filter` beside `jq`, each as a whole process on the same file of JSON Lines: `node bench/filter.js [MEGABYTES]`.
import { spawnSync } from "node:child_process";
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync, statSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { below, oneOf, reseed, times, word } from "./inputs.js";
import { typical } from "./measure.js";

const CEL = fileURLToPath(new URL("../dist/cel.js", import.meta.url));
const CEL_RULE = 'status >= 500 && request.path.startsWith("/api/") && user.plan != "free"';
const JQ_RULE = 'select(.status >= 500 and (.request.path | startswith("/api/")) and .user.plan != "free")';
const ROUNDS = 3;

/** A line of an access log, of about 400 bytes. One in twelve matches. */
function record(id) {
  return {
    id,
    time: new Date(1_750_000_000_000 + id * 37).toISOString(),
    level: oneOf("debug", "info", "info", "warn", "error"),
    status: oneOf(200, 200, 200, 201, 304, 404, 500, 503),
    ms: below(200_000) / 100,
    request: {
      method: oneOf("GET", "GET", "POST", "PUT"),
      path: `${oneOf("/api/", "/static/")}${word()}/${below(10_000)}`,
      headers: { host: `${word()}.example.com`, "user-agent": `${word()}/${below(20)}.0 (${word(20)})` },
    },
    user: { id: below(1e6), name: word(), plan: oneOf("free", "team", "business") },
    tags: times(below(5), () => word()),
    message: times(6 + below(8), () => word()).join(" "),
  };
}

function generate(path, megabytes) {
  reseed();
  const file = openSync(path, "w");
  for (let id = 0, size = 0; size < megabytes * 1e6;)
    size += writeSync(file, times(1000, () => `${JSON.stringify(record(id++))}\n`).join(""));
  closeSync(file);
}

function secondsOf([command, ...args], outputPath) {
  const output = openSync(outputPath, "w");
  const start = performance.now();
  const { status, stderr } = spawnSync(command, args, { stdio: ["ignore", output, "pipe"] });
  const seconds = (performance.now() - start) / 1000;
  closeSync(output);
  if (status !== 0) throw new Error(`${command} failed: ${stderr}`);
  return seconds;
}

/** `undefined` when `jq` is not installed. */
export async function filterReport(megabytes = 200) {
  if (spawnSync("jq", ["--version"]).status !== 0) return undefined;
  const folder = mkdtempSync(join(tmpdir(), "cel-bench-"));
  try {
    const [input, celOutput, jqOutput] = ["input", "cel", "jq"].map((name) => join(folder, `${name}.jsonl`));
    generate(input, megabytes);
    const rounds = times(ROUNDS, () => ({
      cel: secondsOf([process.execPath, CEL, "filter", CEL_RULE, input], celOutput),
      jq: secondsOf(["jq", "--compact-output", JQ_RULE, input], jqOutput),
    }));
    const matches = readFileSync(celOutput);
    if (matches.length === 0 || !matches.equals(readFileSync(jqOutput))) throw new Error("cel and jq do not agree");
    const celSeconds = typical(rounds.map(({ cel }) => cel));
    const jqSeconds = typical(rounds.map(({ jq }) => jq));
    return { megabytes: statSync(input).size / 1e6, celSeconds, jqSeconds, ratio: jqSeconds / celSeconds };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const report = await filterReport(Number(process.argv[2]) || undefined);
  if (!report) console.log("jq is not installed");
  else {
    const { megabytes, celSeconds, jqSeconds, ratio } = report;
    const seconds = `cel filter ${celSeconds.toFixed(2)} s, jq ${jqSeconds.toFixed(2)} s`;
    console.log(`${megabytes.toFixed(0)} MB of JSON Lines: ${seconds}, ${ratio.toFixed(1)}x`);
  }
}
