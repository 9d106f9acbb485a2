// What TypeScript and an editor make of the public API.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";
import { ENTRIES } from "../scripts/entries.js";

const pathOf = (name) => fileURLToPath(new URL(`../${name}`, import.meta.url));
const file = pathOf("test/support/declared.ts");
const documented = ["index", "ext", "runtime"].map((entry) => [entry, pathOf(ENTRIES[entry])]);
const service = ts.createLanguageService({
  getScriptFileNames: () => [file, ...documented.map(([, path]) => path)],
  getScriptVersion: () => "0",
  getScriptSnapshot: (name) => ts.ScriptSnapshot.fromString(readFileSync(name, "utf8")),
  getCompilationSettings: () => ({ strict: true, module: ts.ModuleKind.NodeNext, types: [] }),
  getCurrentDirectory: () => pathOf(""),
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  fileExists: ts.sys.fileExists,
  readFile: ts.sys.readFile,
});
const SLOW = 120_000;

test("types are inferred from the declarations, and refuse no activation", { timeout: SLOW }, () => {
  const problems = [...service.getSyntacticDiagnostics(file), ...service.getSemanticDiagnostics(file)];
  const shown = problems.map(({ file, start, messageText }) => {
    const { line } = file.getLineAndCharacterOfPosition(start);
    return `${line + 1}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`;
  });
  expect(shown).toEqual([]);
});

test.for([
  ["variables", ["link", "on", "price", "request", "user"]],
  ["request", ["at", "path", "tags"]],
  ["user", ["boss", "name"]],
  ["extended", ["any", "link", "on", "price", "request", "scores", "user"]],
])("an editor completes the %s", { timeout: SLOW }, ([mark, names]) => {
  const position = readFileSync(file, "utf8").indexOf(`/*${mark}*/`);
  const { entries } = service.getCompletionsAtPosition(file, position, {});
  expect(entries.map(({ name }) => name).sort()).toEqual(names);
});

test.for(documented)("each export of %s has a doc comment", { timeout: SLOW }, ([, path]) => {
  const program = service.getProgram();
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)));
  const targetOf = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
  const bare = exported.filter((symbol) => targetOf(symbol).getDocumentationComment(checker).length === 0);
  expect(exported.length).toBeGreaterThan(10);
  expect(bare.map(({ name }) => name)).toEqual([]);
});
