// Runs each `js` block of the manual. A statement that ends in `// => value` must give that value.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { compile, evaluate, toJson } from "cel-wasm";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import { cel } from "./cli/support.js";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const exampleReadmes = readdirSync("examples")
  .map((name) => `examples/${name}/README.md`)
  .filter((page) => existsSync(page));

const blocksOf = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map(([, block]) => block);

function withAssertions(sample) {
  const file = ts.createSourceFile("sample.js", sample, ts.ScriptTarget.Latest);
  const edits = [];
  function visit(node) {
    const expected = ts.isExpressionStatement(node) && /^ *\/\/ => (.*)/.exec(sample.slice(node.end))?.[1];
    if (expected)
      edits.unshift([node.getStart(file), node.end, `same(${node.expression.getText(file)}, ${expected}\n);`]);
    else ts.forEachChild(node, visit);
  }
  visit(file);
  expect(edits, "every `// =>` follows an expression").toHaveLength(sample.split("// =>").length - 1);
  const body = edits.reduce((text, [start, end, call]) => text.slice(0, start) + call + text.slice(end), sample);
  return `import { deepStrictEqual as same } from "node:assert";\n${body}`;
}

function anchorsOf(page) {
  const headings = readFileSync(page, "utf8")
    .replace(/^```[^]*?^```/gm, "")
    .match(/(?<=^#+ ).*/gm);
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

function writeSample(name, sample) {
  const path = resolve(`build/samples/${name.replace(/\W/g, "-")}.js`);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, withAssertions(sample));
  return path;
}

describe.each([...pages, ...exampleReadmes])("%s", (page) => {
  const text = readFileSync(page, "utf8");
  const samples = blocksOf(text, "js");

  if (text.includes("<!-- The samples on this page are one program")) {
    // It runs as a reader runs it: on the built package, in a process of its own.
    test("its samples run as one program, which prints its text blocks", () => {
      const path = writeSample(page, samples.join("\n"));
      const printed = execFileSync(process.execPath, [path], { cwd: dirname(path), encoding: "utf8" });
      expect(printed).toBe(blocksOf(text, "text").join(""));
    });
  } else {
    test.each(samples.map((sample, i) => [i + 1, sample]))("sample %i runs", async (number, sample) => {
      await import(writeSample(`${page}-${number}`, sample));
    });
  }

  test("its links lead somewhere", () => {
    const prose = text.replace(/```[^]*?```|`[^`\n]*`/g, "");
    const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, file, anchor]) => {
      const target = file === "" ? page : resolve(dirname(page), file);
      return !existsSync(target) || (anchor !== "" && !anchorsOf(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

test("the README lists every page", () => {
  const readme = readFileSync("README.md", "utf8");
  expect(pages.slice(1).filter((page) => !readme.includes(`(${page})`))).toEqual([]);
});

describe("the CEL in docs/cel.md", () => {
  const text = readFileSync("docs/cel.md", "utf8");
  const data = JSON.parse(blocksOf(text, "json")[0]);
  const lines = blocksOf(text, "cel").join("").trimEnd().split("\n");

  test.each(lines.map((line) => line.split(/ +\/\/ /)))("%s gives %s", (source, result) => {
    const [, kind, words] = /^(compile error|error): (.*)/.exec(result) ?? [];
    if (kind === "compile error") expect(() => compile(source)).toThrow(words);
    else if (kind === "error") expect(compile(source).tryEvaluate(data).error.summary).toContain(words);
    else expect(evaluate(source, data)).toStrictEqual(evaluate(result));
  });

  const [table] = /^\| JavaScript \| CEL [^]*?\n\n/m.exec(text);
  const rows = table.trimEnd().split("\n").slice(2);

  test.each(rows.map((row) => row.match(/(?<=\| `)[^`]+/g)))("JavaScript's %s is %s", (javascript, source) => {
    const expected = new Function(...Object.keys(data), `return ${javascript};`)(...Object.values(data));
    expect(toJson(evaluate(source, data))).toEqual(expected);
  });
});

test("the kubectl recipes do what their comments say", async () => {
  const limited = { image: "registry.example.com/web", resources: { limits: { memory: "1Gi" } } };
  const pod = (metadata, phase, containers) => ({ metadata, spec: { containers }, status: { phase } });
  const items = [
    pod({ name: "web-1", labels: { app: "web" } }, "Running", [limited]),
    pod({ name: "job-1" }, "Pending", [limited, { image: "busybox", resources: {} }]),
  ];
  const input = JSON.stringify({ apiVersion: "v1", items, kind: "List" }, null, 4);

  const outcomes = [];
  for (const command of readFileSync("docs/recipes.md", "utf8").match(/(?<=^kubectl .* \| cel ).*/gm)) {
    const args = [...command.matchAll(/'([^']*)'|\S+/g)].map(([word, quoted]) => quoted ?? word);
    const { status, stdout, stderr } = await cel(args, { input });
    outcomes.push([status, stdout + stderr]);
  }
  expect(outcomes).toEqual([
    [0, `${JSON.stringify(items[1])}\n`],
    [0, "web-1 web\njob-1 -\n"],
    [0, "1\n"],
    [3, "false\n"],
  ]);
});
