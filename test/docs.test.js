// Runs each `js` block of the manual. A statement that ends in `// => value` must give that value.
import { existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import ts from "typescript";
import { describe, expect, test } from "vitest";

const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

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
  const headings = readFileSync(page, "utf8").match(/(?<=^#+ ).*/gm);
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}

describe.each(pages)("%s", (page) => {
  const text = readFileSync(page, "utf8");
  const samples = [...text.matchAll(/^```js\n([^]*?)^```/gm)].map((found, i) => [i + 1, found[1]]);

  test.each(samples)("sample %i runs", async (number, sample) => {
    const path = resolve(`build/samples/${page.replace(/\W/g, "-")}-${number}.js`);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, withAssertions(sample));
    await import(path);
  });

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
