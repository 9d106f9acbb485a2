import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { cel, lines, runs, start } from "./support.js";

describe("filter and map", () => {
  runs([
    [
      "lines are printed unchanged",
      ["filter", "n > 1"],
      {
        input: '\ufeff { "n" : 2.50, "s": "\\u00e9" } \r\n{"n":1}\n\n{"n":1e1}',
        stdout: lines(' { "n" : 2.50, "s": "\\u00e9" } ', '{"n":1e1}'),
      },
    ],
    [
      "other records become one line each",
      ["filter", "n > 1", "a.json", "-", "b.yaml"],
      {
        files: { "a.json": '[\n {\n  "n": 2.0,\n  "s": "a \\" b"\n },\n {"n": 0}\n]', "b.yaml": "- n: 4\n- n: 1" },
        input: '{"n":3}',
        stdout: lines('{"n":2.0,"s":"a \\" b"}', '{"n":3}', '{"n":4}'),
      },
    ],
    [
      "each kind of error is reported once",
      ["map", "6 / int(n)"],
      {
        input: lines('{"n":1}', "{}", '{"n":0}', "", "oops", "{}", "7", '{"n":', '{"n":2}'),
        stdout: "6\n3\n",
        stderr: new RegExp(
          [
            "^cel: 2 records failed, first at line 2 of <stdin>: no such variable: n",
            "cel: 1 record failed, at line 3 of <stdin>: division by zero",
            "cel: 2 records failed, first at line 5 of <stdin>: invalid JSON.*",
            "cel: 1 record failed, at line 7 of <stdin>: a record must be an object.*--as NAME",
            "$",
          ].join("\n.*\n.*\n"),
        ),
        status: 1,
      },
    ],
    ["a result that is no bool", ["filter", "n"], { input: '{"n":1}', stderr: /expected bool/, status: 1 }],
    [
      "YAML that would fill the heap is refused",
      ["map", "1"],
      {
        env: { NODE_OPTIONS: "--max-old-space-size=64" },
        input: `a: [${"1,".repeat(1e6)}]\n---\na: 1`,
        stdout: "1\n",
        stderr: /^cel: .*too large to parse in memory.*\n$/,
        status: 1,
      },
    ],
    ["--as", ["map", "-r", "--as", "n", "string(n * 2)"], { input: "[1, 2]", stdout: "2\n4\n" }],
    ["--count and --exit-status", ["filter", "false", "-c", "-e"], { input: "{}", stdout: "0\n", status: 3 }],
    [
      "a file that cannot be read does not stop the rest",
      ["map", "n", "none.jsonl", ".", "a.gz", "-"],
      {
        files: { "a.gz": gzipSync("{}") },
        input: '{"n":1}',
        stdout: "1\n",
        stderr: /none.jsonl: no such file.*\n.*it is a directory\n.*gzip -dc'\n$/,
        status: 2,
      },
    ],
  ]);

  test("a result comes before the input ends, and an interruption still reports the failures", async () => {
    const { child, ended, sees } = start(["map", "n"]);
    child.stdin.write('{}\n{"n":42}\n');
    await sees("42");
    child.kill("SIGINT");
    expect(await ended).toMatchObject({ signal: "SIGINT", stderr: expect.stringContaining("1 record failed") });
  });

  test("a closed pipe ends it quietly, though the input goes on", async () => {
    const { child, ended, sees } = start(["filter", "true"]);
    child.stdin.write("{}\n");
    await sees("{}");
    child.stdout.destroy();
    await once(child.stdout, "close");
    child.stdin.write("{}\n");
    expect(await ended).toMatchObject({ status: 0, stderr: "" });
  });

  test("it reads no further than its reader has", async () => {
    const { child, ended, sees } = start(["filter", "true"]);
    child.stdin.write("[{},");
    await sees("{}");
    child.stdout.pause();
    child.stdin.end(`${`{"s":"${"x".repeat(1000)}"},`.repeat(8000)}{}]`);
    await setTimeout(300);
    expect(child.stdin.writableLength).toBeGreaterThan(0);
    child.stdout.resume();
    expect((await ended).stdout.split("\n")).toHaveLength(8003);
  });

  test("an array may be larger than the memory limit", async () => {
    const input = Buffer.from(`\ufeff[${'{"s":"é🙂"},'.repeat(100_000)}{"s":""}]`, "utf16le");
    const { stdout } = await cel(["filter", "-c", "s == 'é🙂'", "--limit", "memory=100000"], { input });
    expect(stdout).toBe("100000\n");
  });
});

describe("match", () => {
  const input = lines('{"n":20}', '{"n":0}', '{"n":5}');
  const ids = lines('["2","1"]', "[]", '["1"]');
  const on = (name, rules, more) => ({ files: { [name]: rules }, input, ...more });
  runs([
    [
      "matching records, with their rules in the order of the file",
      ["match", "r.json"],
      on("r.json", '{\n\t"2": "n > 10",\n\t"1": "n > 1"\n}', {
        stdout: lines('{"matched":["2","1"],"record":{"n":20}}', '{"matched":["1"],"record":{"n":5}}'),
      }),
    ],
    [
      "a list of rules, and a second document",
      ["match", "r.yaml", "--ids"],
      on("r.yaml", "rules:\n- id: 2\n  expression: n > 10\n---\n1: n > 1", { stdout: ids }),
    ],
    [
      "--first, on YAML",
      ["match", "r.yaml", "--ids", "--first"],
      on("r.yaml", "a: n > 10\nb: true", { input: "n: 20\n---\nn: 1", stdout: lines('["a"]', '["b"]') }),
    ],
    [
      "rules that fail leave the others running",
      ["match", "r.yaml", "--ids"],
      on("r.yaml", "2: n > 10\nbad: n >\n1: n > 1\nodd: m", {
        stdout: ids,
        stderr: /^r.yaml:2:9: error: rule "bad".*\n.*\n.*\ncel: 3 records failed, first at line 1 .*rule "odd"/,
        status: 1,
      }),
    ],
    [
      "a repeated id",
      ["match", "r.yaml"],
      on("r.yaml", "a: x\n---\na: y", { stderr: /r.yaml:3:1: .*two rules/, status: 2 }),
    ],
    [
      "a negation that YAML takes for a tag",
      ["match", "r.yaml"],
      on("r.yaml", "a: ! x", { stderr: /quotes/, status: 2 }),
    ],
  ]);
});
