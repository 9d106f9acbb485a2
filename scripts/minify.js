// Makes a module quicker to parse, which is most of the time that an import takes. White space and local names go.
// Top-level names stay, because users see them in stack traces and as the names of classes.
import { transform } from "esbuild";

const IMPORT_OR_EXPORT = /^(?:import (?:\{[^}]*\}|\* as \w+|\w+) from "[^"]+"|export \{[^}]*\});\n/gm;

/** esbuild writes a class that names itself as `var Env = class _Env`, and that inner name would be minified. */
function withClassDeclarations(text) {
  for (const [opening, name, inner] of text.matchAll(/^var (\w+) = class (_\w+)/gm))
    text = text.replace(opening, `class ${name}`).replace(new RegExp(`(?<![\\w$.])${inner}\\b`, "g"), name);
  return text;
}

const ASSIGNED = /(?<![\w$.]|^var )([\w$]+)(?: (?:[-+*|&]|\?\?|\|\||&&)?= |\+\+|--)|(?:\+\+|--)([\w$]+)/gm;

/**
 * V8 folds a module's constants into optimised code, but not what is declared with `var`, as esbuild declares
 * everything, nor what is exported. So what is never assigned becomes `const`, and is exported through an alias.
 */
function withConstants(text) {
  const assigned = new Set(Array.from(text.matchAll(ASSIGNED), ([, before, after]) => before ?? after));
  // An enum refers to itself before it has a value.
  text = text.replace(/^var ([\w$]+) = (?!.*\(\(\1\d*\) => )/gm, (whole, name) =>
    assigned.has(name) ? whole : `const ${name} = `,
  );
  return text.replace(/^export \{([^}]*)\};\n/m, (whole, list) => {
    const names = list.split(",").map((name) => name.trim());
    const aliased = names.filter((name) => /^[a-z]\w*$/.test(name) && !assigned.has(name));
    const exported = names.map((name) => (aliased.includes(name) ? `${name}$ as ${name}` : name));
    return `${aliased.map((name) => `const ${name}$ = ${name};\n`).join("")}export {${exported.join(", ")}};\n`;
  });
}

const FUNCTION = /^function ([\w$]+)(\(.*?^\})\n/gms;

/** esbuild begins the code of each source file with its path. */
const HOT_FILE = /^\/\/ bindings\/(?:machine|marshal|prefetch|host|run)\/.*?(?=^\/\/ \S+\.ts$|^export \{)/gms;

/** A declared function may be assigned to, so V8 checks it at every call. The constants come first in their file, as if hoisted. */
function withConstantFunctions(file) {
  let functions = "";
  const rest = file.replace(FUNCTION, (_, name, definition) => {
    functions += `const ${name} = function ${definition};\n`;
    return "";
  });
  return functions + rest;
}

export async function minify(text) {
  text = withConstants(text).replace(HOT_FILE, withConstantFunctions);
  // esbuild keeps the top-level names of a script, but not of a module.
  const links = text.match(IMPORT_OR_EXPORT) ?? [];
  const script = withClassDeclarations(text.replace(IMPORT_OR_EXPORT, ""));
  // It also drops comments, so the annotations that users' bundlers need pass through as assignments.
  const { code } = await transform(script.replaceAll(" = /* @__PURE__ */ ", " = PURE$ = "), {
    minifyWhitespace: true,
    minifyIdentifiers: true,
    // Node prints the line of an uncaught error.
    lineLimit: 160,
  });
  const linkText = (keyword) =>
    links
      .filter((link) => link.startsWith(keyword))
      .map((link) => `${link.replace(/\s+/g, " ").trim()}\n`)
      .join("");
  return linkText("import") + code.replace(/PURE\$\s*=\s*/g, "/*@__PURE__*/") + linkText("export");
}
