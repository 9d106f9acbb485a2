// What could be typed at a position of an unfinished expression.
import { Kind } from "../../../assembly/shared/layout.js";
import { isIdentifier } from "../../../bindings/base/describe.js";
import type { Span } from "../../../bindings/base/source.js";
import { DYN, type Type, fieldType, formatType } from "../../../bindings/code/type.js";
import type { Local } from "../../check/context.js";
import type { Declarations } from "../../check/declarations.js";
import { fieldNames } from "../../check/names.js";
import type { Compiler } from "../../compile/compiler.js";
import { qualifiedName } from "../../syntax/ast.js";
import { spellField } from "../../syntax/spelling.js";
import { type Bracket, type Cursor, cursorAt, typedNameStart } from "./cursor.js";
import { fieldDescription } from "./descriptions.js";
import { type FunctionInfo, byName, callables, groupByName, listVariables } from "./listing.js";
import { type Scope, attempt, scopeAt, takesReceiver } from "./probe.js";
import { clampOffset, isReadable, scan } from "./tokens.js";

/** One thing that could be typed. */
export interface Completion {
  /** The text to put in the range. */
  name: string;
  kind: "variable" | "constant" | "field" | "function" | "method" | "macro" | "namespace" | "type" | "keyword";
  /** The type, or the signatures, one to a line. */
  detail: string;
  description: string | undefined;
}

/** The span is that of the whole name at the position, which an item replaces. */
export interface Completions extends Span {
  /** Those that begin with what has been typed, in either case: variables and fields first, then by name. */
  items: Completion[];
}

function item(name: string, kind: Completion["kind"], detail = "", description?: string): Completion {
  return { name, kind, detail, description };
}

function callItem({ name, kind, description, overloads }: FunctionInfo): Completion {
  const detail = overloads.map(({ signature }) => signature).join("\n");
  return item(name, kind === "macro" ? kind : overloads[0].isMethod ? "method" : "function", detail, description);
}

/** Those that can be written after a dot. */
function fieldItems(
  declarations: Declarations,
  owner: Type,
  names: readonly string[],
  typeOf: (name: string) => Type | undefined,
): Completion[] {
  return names.flatMap((name) => {
    const spelt = spellField(name);
    if (!spelt) return [];
    return [item(spelt, "field", formatType(typeOf(name) ?? DYN), fieldDescription(declarations, owner, name))];
  });
}

function localItems(locals: readonly Local[]): Completion[] {
  const visible = locals.filter(({ name }) => isIdentifier(name)).reverse();
  return visible.map(({ name, type }) => item(name, "variable", formatType(type)));
}

/** An Env never changes, so its names are listed once rather than at each keystroke. */
const listings = new WeakMap<Declarations, readonly Completion[]>();

function allDeclared(declarations: Declarations): readonly Completion[] {
  let declared = listings.get(declarations);
  if (declared) return declared;
  const values = listVariables(declarations);
  const valueNames = new Set(values.map(({ name }) => name));
  const functions = groupByName(callables(declarations).filter(({ isMethod }) => !isMethod));
  declared = [
    ...values.map(({ name, kind, type, description }) => item(name, kind, String(type), description)),
    ...functions.filter(({ kind }) => kind !== "operator").map(callItem),
    ...declarations.valueNames().flatMap((name) => (valueNames.has(name) ? [] : [item(name, "type")])),
  ];
  listings.set(declarations, declared);
  return declared;
}

/** The next name of each declared name that begins with one of the prefixes. */
function declaredItems(declarations: Declarations, prefixes: readonly string[]): Completion[] {
  const declared = allDeclared(declarations);
  const under = prefixes.flatMap((prefix) =>
    declared.flatMap((each) =>
      each.name.startsWith(prefix) ? [{ ...each, name: each.name.slice(prefix.length) }] : [],
    ),
  );
  const namespaces = under.filter(({ name }) => name.includes(".")).map(({ name }) => name.split(".", 1)[0]);
  return [...under.filter(({ name }) => !name.includes(".")), ...namespaces.map((name) => item(name, "namespace"))];
}

/** What `path` may stand for in the container, each with a dot after it. */
function prefixesOf({ prefixes }: Declarations, path: readonly string[]): string[] {
  const written = path.map((name) => `${name}.`).join("");
  return written.startsWith(".") ? [written.slice(1)] : prefixes.map((prefix) => prefix + written);
}

function methodItems(compiler: Compiler, receiver: Type): Completion[] {
  const fitting = callables(compiler.declarations).filter((each) => takesReceiver(compiler, each, receiver));
  return groupByName(fitting).map(callItem);
}

function memberItems(compiler: Compiler, cursor: Cursor, scope: Scope): Completion[] {
  const { declarations } = compiler;
  const { receiver, receiverType, locals } = scope;
  const owner = receiverType.kind === Kind.Optional ? receiverType.params[0] : receiverType;
  const fields = fieldItems(declarations, owner, fieldNames(owner), (name) => fieldType(owner, name));
  const bracket = cursor.brackets.at(-1);
  if (cursor.expects === "field") return fields;
  const path = receiver && qualifiedName(receiver);
  const isLocal = locals.some(({ name }) => name === path?.[0]);
  const declared = path && !isLocal ? declaredItems(declarations, prefixesOf(declarations, path)) : [];
  // Without `variables` any name is a dyn variable, but `math.` is meant as the namespace.
  const isNamespace =
    declared.length > 0 &&
    receiverType.kind === Kind.Dyn &&
    !declarations.value(path?.join(".") ?? "", { start: 0, end: 0 });
  const isTested = bracket?.name === "has" && bracket.target === undefined && fields.length > 0;
  const hasMethods = !isNamespace && !isTested && receiverType.kind !== Kind.Error;
  return [...fields, ...declared, ...(hasMethods ? methodItems(compiler, receiverType) : [])];
}

/** The fields of a message literal that are not set yet. */
function unsetFields(declarations: Declarations, { name, target, items }: Bracket): Completion[] {
  const builder = declarations.builder(target ? `${target}.${name}` : (name ?? ""))?.builder;
  const set = new Set(items.map((text) => text.split(":", 1)[0].replace("?", "").trim()));
  if (!builder) return [];
  const fields = fieldItems(declarations, builder.result, builder.fieldNames(), (field) => builder.fieldType(field));
  return fields.filter(({ name }) => !set.has(name));
}

function itemsAt(compiler: Compiler, source: string, cursor: Cursor, typed: string): Completion[] {
  const { declarations } = compiler;
  const { expects } = cursor;
  const bracket = cursor.brackets.at(-1);
  if (expects === "operator")
    return typed !== "" && /\s/.test(source[source.length - typed.length - 1]) ? [item("in", "keyword")] : [];
  if (expects === "root name") return declaredItems(declarations, [""]);
  if (expects === "item" && bracket?.kind === "{" && bracket.name) return unsetFields(declarations, bracket);
  const scope = scopeAt(compiler, source, cursor);
  if (!scope) return [];
  if (expects === "member" || expects === "field") return memberItems(compiler, cursor, scope);
  return [
    ...localItems(scope.locals),
    ...declaredItems(declarations, prefixesOf(declarations, [])),
    ...["true", "false", "null"].map((word) => item(word, "keyword")),
  ];
}

/** The first of a name hides the others, but a call and a value may share one. */
function select(items: readonly Completion[], typed: string): Completion[] {
  const bare = (name: string): string => name.replaceAll("`", "").toLowerCase();
  const isCall = ({ kind }: Completion): boolean => kind === "function" || kind === "method" || kind === "macro";
  const isData = ({ kind }: Completion): boolean => kind === "variable" || kind === "constant" || kind === "field";
  const start = bare(typed);
  const chosen = new Map<string, Completion>();
  for (const each of items) {
    const key = isCall(each) ? `${each.name}(` : each.name;
    const isConversion = each.kind === "type" && chosen.has(`${each.name}(`);
    if (bare(each.name).startsWith(start) && !chosen.has(key) && !isConversion) chosen.set(key, each);
  }
  return [...chosen.values()].sort((a, b) => Number(isData(b)) - Number(isData(a)) || byName(a, b));
}

export function complete(compiler: Compiler, source: string, position?: number): Completions {
  const at = clampOffset(source, position ?? Infinity);
  const nothing = { start: at, end: at, items: [] };
  if (!isReadable(source, compiler.settings.limits)) return nothing;
  const before = source.slice(0, at);
  const tokens = scan(before);
  const start = typedNameStart(tokens, at);
  if (start === undefined) return nothing;
  const typed = before.slice(start);
  const rest = (typed.startsWith("`") ? /^(?:[\w./ -]*`|\w*)/ : /^\w*/).exec(source.slice(at))?.[0] ?? "";
  const items = attempt(() => select(itemsAt(compiler, before, cursorAt(before, tokens, start), typed), typed));
  return items ? { start, end: at + rest.length, items } : nothing;
}
