// Imports, which let an expression write a qualified name by its last part.
import { shown } from "../../check/diagnostics.js";
import type { Expr } from "../../syntax/ast.js";
import { QUALIFIED_NAME, type Section } from "./reader.js";
import { isBound, placesIn } from "./walk.js";

/** The qualified names, by their last parts. */
export type Imports = ReadonlyMap<string, string>;

/** `inherited` are the imports of the Env, which these may repeat but not contradict. */
export function readImports(file: Section, inherited?: Imports): Imports {
  const imports = new Map<string, string>();
  for (const item of file.sections("imports", "an import", ["name"])) {
    const scalar = item.required("name");
    if (!scalar) continue;
    const name = scalar.text.trim();
    const last = name.slice(name.lastIndexOf(".") + 1);
    const earlier = imports.get(last) ?? inherited?.get(last) ?? name;
    if (!QUALIFIED_NAME.test(name) || last === name)
      item.report(`an import is a qualified name such as 'acme.v1.Order', not ${shown(name)}`, scalar);
    else if (earlier !== name) item.report(`${shown(last)} is imported already, as ${shown(earlier)}`, scalar);
    else imports.set(last, name);
  }
  return imports;
}

/** Writes the imported names of a tree in full, with a leading dot so that the container does not apply. */
export function expandImports(tree: Expr, imports: Imports): void {
  if (imports.size === 0) return;
  function expanded(name: string): string {
    const [first] = name.split(".", 1);
    return imports.has(first) ? `.${imports.get(first)}${name.slice(first.length)}` : name;
  }
  for (const place of placesIn(tree)) {
    const { expr } = place;
    if (expr.kind === "message") expr.typeName = expanded(expr.typeName);
    else if (expr.kind === "call" && !expr.target) expr.name = expanded(expr.name);
    else if (expr.kind === "ident" && imports.has(expr.name) && !isBound(expr.name, place))
      expr.name = expanded(expr.name);
  }
}
