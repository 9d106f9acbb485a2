// Writes the published types: what the entry points reach, in a form that needs neither the DOM's types nor Node's.
// They are declared once, as CommonJS, so that a class has one type whether it is imported or required.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import ts from "typescript";
import { ENTRIES } from "./entries.js";

const HOST_TYPES = ["AbortSignal", "ErrorOptions", "ReadableStream", "URL", "WebAssembly"];
const HOST = `// The host's own types where the project has them, and otherwise as much of each as this package needs.
export type AbortSignal = typeof globalThis extends { fetch(input: never, init?: infer Init): unknown }
    ? NonNullable<Init["signal" & keyof Init]>
    : { readonly aborted: boolean; readonly reason: unknown };
export type ErrorOptions = { cause?: unknown };
export type URL = typeof globalThis extends { URL: { prototype: infer Own } } ? Own : { readonly href: string };
export interface ReadableStream<Chunk> {
    getReader(): { read(): Promise<{ done: boolean; value?: Chunk | undefined }> };
}
export declare namespace WebAssembly {
    type Module = object;
    type Memory = { readonly buffer: ArrayBuffer };
}
`;
const WASM_FILE = `import type { WebAssembly } from "./host.js";
/** As Cloudflare Workers import a Wasm file. */
declare const module: WebAssembly.Module;
export default module;
`;

/** `stripInternal` leaves a class with no constructor, which would look as if it took no arguments. */
function protectConstructors() {
  const { factory } = ts;
  const hidden = () =>
    factory.createConstructorDeclaration([factory.createModifier(ts.SyntaxKind.ProtectedKeyword)], [], undefined);
  const hasConstructor = (node) => node.members.some(ts.isConstructorDeclaration);
  const protect = (node) =>
    ts.isClassDeclaration(node) && !hasConstructor(node) && hasConstructor(ts.getOriginalNode(node))
      ? factory.updateClassDeclaration(node, node.modifiers, node.name, node.typeParameters, node.heritageClauses, [
          hidden(),
          ...node.members,
        ])
      : node;
  return (file) => factory.updateSourceFile(file, file.statements.map(protect));
}

function withHostTypes(path, text) {
  const code = text.replace(/\/\*[^]*?\*\//g, "");
  const used = HOST_TYPES.filter((name) => new RegExp(`\\b${name}\\b`).test(code));
  if (used.length === 0) return text;
  return `import type { ${used.join(", ")} } from "${posix.relative(posix.dirname(path), "host.js")}";\n${text}`;
}

export function writeDeclarations(folder) {
  const { config } = ts.readConfigFile("tsconfig.json", ts.sys.readFile);
  const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, ".");
  const program = ts.createProgram(fileNames, { ...options, declaration: true, noCheck: true });
  const write = (path, text) => {
    mkdirSync(posix.dirname(`${folder}/${path}`), { recursive: true });
    writeFileSync(`${folder}/${path}`, text);
  };

  rmSync(folder, { recursive: true, force: true });
  write("host.d.ts", HOST);
  write("package.json", '{ "type": "commonjs" }\n');
  write("vm.wasm.d.mts", WASM_FILE);
  for (const extension of ["d.ts", "d.mts"]) {
    for (const [entry, source] of Object.entries(ENTRIES))
      write(`${entry}.${extension}`, `export * from "./${source.replace(/\.ts$/, ".js")}";\n`);
  }
  const reached = new Set(Object.values(ENTRIES));
  for (const source of reached) {
    const emitted = (_, text) => {
      write(source.replace(/\.ts$/, ".d.ts"), withHostTypes(source, text));
      for (const { fileName } of ts.preProcessFile(text).importedFiles) {
        if (fileName.startsWith(".")) reached.add(posix.join(source, "..", fileName).replace(/\.js$/, ".ts"));
      }
    };
    const transformers = { afterDeclarations: [protectConstructors] };
    const { diagnostics } = program.emit(program.getSourceFile(source), emitted, undefined, true, transformers);
    if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
  }
}
