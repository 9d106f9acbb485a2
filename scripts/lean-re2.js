// An esbuild plugin. The package uses re2js's parser, compiler and NFA. A bundler cannot drop its other engines and its
// matching API, because classes refer to them, so re2js is bundled into dist/ without those references.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

const require = createRequire(import.meta.url);
const ts = require("typescript");
const folder = dirname(require.resolve("re2js"));

const USED_METHODS = {
  RE2JS: ["compile", "re2", "groupCount"],
  RE2: ["compileImpl", "numberOfCapturingGroups", "get", "put", "doExecuteNFA"],
};
/** These prepare strategies that are never run. */
const UNUSED_STATEMENTS = [
  "const prefilter = PrefilterTree.build(re);",
  "re2.prefilter = prefilter.type === Prefilter.Type.NONE ? null : prefilter;",
  "this.onepass = OnePass.compile(this.prog);",
];

function leanSource() {
  const text = readFileSync(join(folder, "index.js"), "utf8");
  const edits = [];
  for (const statement of ts.createSourceFile("re2js.js", text, ts.ScriptTarget.Latest, true).statements) {
    const value = statement.declarationList?.declarations[0].initializer;
    if (!value || !ts.isClassExpression(value)) continue;
    const used = USED_METHODS[value.name?.text];
    const isUnused = (member) =>
      used && (ts.isMethodDeclaration(member) || ts.isAccessor(member)) && !used.includes(member.name.getText());
    const members = value.members.filter((member) => !isUnused(member)).map((member) => member.getFullText());
    const lean = `${text.slice(value.getStart(), value.members.pos)}${members.join("")}\n}`;
    edits.unshift([value, `/* @__PURE__ */ (() => ${lean})()`]);
  }
  const edited = edits.reduce((rest, [node, put]) => rest.slice(0, node.getStart()) + put + rest.slice(node.end), text);
  return UNUSED_STATEMENTS.reduce((rest, statement) => {
    if (!rest.includes(statement)) throw new Error(`re2js no longer has: ${statement}`);
    return rest.replace(statement, "");
  }, edited);
}

export const RE2_LICENSE = join(folder, "../LICENSE");

export const leanRe2 = {
  name: "lean-re2",
  setup(build) {
    build.onResolve({ filter: /^re2js$/ }, () => ({ path: "re2js", namespace: "lean", sideEffects: false }));
    build.onLoad({ filter: /^re2js$/, namespace: "lean" }, () => ({ contents: leanSource() }));
  },
};

/** So that tests run what is shipped. Their own imports of re2js get all of it. */
export const leanRe2InTests = {
  name: "lean-re2",
  enforce: "pre",
  resolveId: (id, importer) => (id === "re2js" && importer.endsWith(".ts") ? "\0lean-re2" : undefined),
  load: (id) => (id === "\0lean-re2" ? leanSource() : undefined),
};
