// ESLint rules that hold the layout in docs/architecture.md: the order of the layers, and the size of import circles.
import { readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { join, posix, relative, sep } from "node:path";

// Importing it would first scan all of it for its exports, which is slow.
const ts = createRequire(import.meta.url)("typescript");

const folders = (root, names) => names.split(" ").map((name) => `${root}/${name}`);

/** Each layer imports only from itself and from those before it. "bindings" is the files directly in that folder. */
const LAYERS = [
  "assembly/shared",
  ...folders("bindings", "base code stored link machine marshal report prefetch host run"),
  "bindings",
  ...folders("src", "syntax check library compile tools api cli"),
];
const DOOR = "bindings/internal.ts";
const BEHIND_THE_DOOR = LAYERS.slice(LAYERS.indexOf("bindings/machine"), LAYERS.indexOf("bindings"));
const MAX_CIRCLE = 3;

const layerOf = (file) => posix.dirname(file).split("/").slice(0, 2).join("/");
const isInVm = (file) => file.startsWith("assembly/") && layerOf(file) !== "assembly/shared";

/** The project's files that a text imports or re-exports, types and `import()` included, with the offset of each. */
function importsIn(file, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith(".") && !fileName.endsWith(".wasm"))
    .map(({ fileName, pos }) => ({
      target: `${posix.join(posix.dirname(file), fileName).replace(/\.[jt]s$/, "")}.ts`,
      offset: pos,
    }));
}

/** By absolute path. An editor keeps ESLint running, so an entry holds only while its file is unchanged. */
const scanned = new Map();

function importsOnDisk(root, file) {
  const path = join(root, file);
  const changed = statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  if (changed === undefined) return [];
  if (scanned.get(path)?.changed !== changed)
    scanned.set(path, { changed, targets: importsIn(file, readFileSync(path, "utf8")).map(({ target }) => target) });
  return scanned.get(path).targets;
}

function layerProblem(file, target) {
  if (isInVm(file)) return target.startsWith("assembly/") ? undefined : "The VM imports only from assembly/.";
  const [own, other] = [layerOf(file), layerOf(target)];
  if (!LAYERS.includes(own)) return `${own} is not a layer. Give it a place in LAYERS, in scripts/import-rules.js.`;
  if (!LAYERS.includes(other)) return `${own} may not import from ${other}, which is not one of the layers.`;
  if (LAYERS.indexOf(other) > LAYERS.indexOf(own)) return `${own} may not import from ${other}, which comes after it.`;
  if (own.startsWith("src/") && BEHIND_THE_DOOR.includes(other)) return `src reaches ${other} only through ${DOOR}.`;
  return undefined;
}

/** The files that `file` reaches through its imports, and that reach it in turn. */
function circleOf(file, importsOf) {
  const importers = new Map([[file, []]]);
  for (const importer of importers.keys()) {
    for (const target of importsOf(importer)) {
      if (!importers.has(target)) importers.set(target, []);
      importers.get(target).push(importer);
    }
  }
  const circle = new Set([file]);
  for (const member of circle) for (const importer of importers.get(member)) circle.add(importer);
  return [...circle].sort();
}

function circleProblem(circle) {
  if (new Set(circle.map(posix.dirname)).size > 1) return `An import circle spans folders: ${circle.join(", ")}.`;
  if (circle.length > MAX_CIRCLE) return `An import circle has more than ${MAX_CIRCLE} files: ${circle.join(", ")}.`;
  return undefined;
}

/** `check` takes the project's root, a file and its imports, and gives a function from an import to its problem. */
function importRule(check) {
  return {
    meta: { type: "problem", schema: [] },
    create: (context) => ({
      Program() {
        const { cwd, physicalFilename, sourceCode } = context;
        const file = relative(cwd, physicalFilename).replaceAll(sep, "/");
        const imports = importsIn(file, sourceCode.text);
        const problemOf = check(
          cwd,
          file,
          imports.map(({ target }) => target),
        );
        for (const { target, offset } of imports) {
          const message = problemOf(target);
          if (message) context.report({ message, loc: sourceCode.getLocFromIndex(offset) });
        }
      },
    }),
  };
}

export const importRules = {
  rules: {
    layers: importRule((root, file) => (target) => layerProblem(file, target)),
    circles: importRule((root, file, targets) => {
      const circle = circleOf(file, (other) => (other === file ? targets : importsOnDisk(root, other)));
      return (target) => (circle.includes(target) ? circleProblem(circle) : undefined);
    }),
  },
};
