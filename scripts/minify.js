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

export async function minify(text) {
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
