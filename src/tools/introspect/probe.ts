// Asks the checker about the place of a cursor: which variables are in scope there, and what type a receiver has.
import { CelCompileError } from "../../../bindings/base/errors.js";
import type { Overload } from "../../../bindings/code/declarations.js";
import { DYN, type Type } from "../../../bindings/code/type.js";
import { accepts } from "../../check/assignability.js";
import { Checker } from "../../check/checker.js";
import type { Local } from "../../check/context.js";
import { type Typed, variableOf } from "../../check/declarations.js";
import type { Compiler } from "../../compile/compiler.js";
import type { CallExpr, Expr } from "../../syntax/ast.js";
import { Issues } from "../../syntax/issues.js";
import type { Macro } from "../../syntax/macros.js";
import { QuietIssues } from "../../syntax/quiet-issues.js";
import type { Bracket, Cursor } from "./cursor.js";

/** Names that no expression can write. Any other that begins with `?` stands for something of an unknown type. */
const CURSOR = "?cursor";
const RECEIVER = "?receiver";
const UNREADABLE = "?";

/** Each issue costs a search for a suggestion, so past this many the probe gives up. */
const MAX_ISSUES = 100;
/** Each argument is parsed apart, and one that fails costs an exception. */
const MAX_MACRO_ARGUMENTS = 16;

const standIn = (name: string): Expr => ({ kind: "ident", name, start: 0, end: 0 });
const standIns = (count: number): Expr[] => Array.from({ length: count }, (_, i) => standIn(`?${i}`));

type Place = Pick<Cursor, "brackets" | "receiver">;

export const isUnreadable = (expr: Expr | undefined): boolean => expr?.kind === "ident" && expr.name === UNREADABLE;

export interface Scope {
  /** The innermost last. */
  readonly locals: readonly Local[];
  readonly receiver: Expr | undefined;
  readonly receiverType: Type;
}

class Probe extends Checker {
  scope: Scope | undefined;
  receiver: Expr | undefined;
  receiverType = DYN;
  /** Of the variable that a macro declares at the cursor. */
  declaredType: Type | undefined;
  declare readonly issues: QuietIssues;

  constructor({ declarations, settings }: Compiler, issues: QuietIssues) {
    super(declarations, settings, issues, false);
  }

  override within<T>(locals: readonly Local[], check: () => T): T {
    this.declaredType ??= locals.find(({ name }) => name === CURSOR)?.type;
    return super.within(locals, check);
  }

  override check(expr: Expr): Typed {
    if (this.issues.count > MAX_ISSUES) throw new CelCompileError([]);
    if (expr?.kind !== "ident" || !expr.name.startsWith("?")) return super.check(expr);
    const { receiver, locals } = this;
    if (expr.name === CURSOR)
      this.scope ??= { locals: [...locals], receiver, receiverType: receiver ? this.value(receiver).type : DYN };
    return variableOf(expr.name, expr.name === RECEIVER ? this.receiverType : DYN, expr);
  }
}

/** A mistake in one part of the text spoils only what depends on that part. */
function parsePart(compiler: Compiler, text: string): Expr {
  try {
    return compiler.parse(new Issues(text));
  } catch (thrown) {
    if (!(thrown instanceof CelCompileError)) throw thrown;
    return standIn(UNREADABLE);
  }
}

/** Puts `inner` into a call of a macro. The arguments not yet typed are made up. */
function enclose(compiler: Compiler, inner: Expr, bracket: Bracket, issues: Issues): Expr {
  const { name = "", target, items, laterItems = [] } = bracket;
  const { macros } = compiler.declarations;
  if (items.length + laterItems.length > MAX_MACRO_ARGUMENTS) return inner;
  const parse = (item: string): Expr => parsePart(compiler, item);
  const args = [...items.map(parse), inner, ...laterItems.map(parse)];
  const receiver = target === undefined ? undefined : parsePart(compiler, target);
  for (const count of macros
    .named(name)
    .map((macro) => macro.count)
    .sort((a, b) => a - b)) {
    const rest = standIns(count - args.length);
    const call: CallExpr = { kind: "call", name, target: receiver, args: [...args, ...rest], start: 0, end: 0 };
    const expansion = macros.expand(call, issues);
    // A macro that refuses its arguments gives a literal.
    const isRefused = (expansion.kind === "macro" ? expansion.expansion : expansion).kind === "literal";
    if (expansion !== call && !isRefused) return expansion;
  }
  return inner;
}

function probeAt(compiler: Compiler, source: string, { brackets, receiver }: Place): Probe {
  const issues = new QuietIssues(source);
  const probe = new Probe(compiler, issues);
  // Only a macro changes the scope, so any other bracket is left out.
  const macroCalls = brackets.filter(
    ({ kind, name = "" }) => kind === "(" && compiler.declarations.macros.named(name)[0],
  );
  const { limits } = compiler.settings;
  if (macroCalls.length > limits.depth) issues.exceed("depth", limits, { start: 0, end: 0 });
  probe.receiver = receiver === "" ? undefined : parsePart(compiler, receiver);
  probe.check(macroCalls.reduceRight((inner, bracket) => enclose(compiler, inner, bracket, issues), standIn(CURSOR)));
  return probe;
}

/** `undefined` where a macro's variable is being named. */
export function scopeAt(compiler: Compiler, source: string, place: Place): Scope | undefined {
  return probeAt(compiler, source, place).scope;
}

/** The type of the variable that a macro declares at this place, if it declares one there. */
export function declaredTypeAt(compiler: Compiler, source: string, place: Place): Type | undefined {
  return probeAt(compiler, source, place).declaredType;
}

/** A macro declares no types, so it is tried: it fits if the receiver raises no issue that dyn would not. */
function macroFits(compiler: Compiler, { name, count }: Macro, receiver: Type): boolean {
  const [withReceiver, withDyn] = [receiver, DYN].map((type) => {
    const issues = new QuietIssues("");
    const probe = new Probe(compiler, issues);
    probe.receiverType = type;
    const call: CallExpr = { kind: "call", name, target: standIn(RECEIVER), args: standIns(count), start: 0, end: 0 };
    probe.check(compiler.declarations.macros.expand(call, issues));
    return issues.count;
  });
  return withReceiver <= withDyn;
}

/** Whether this is a method, or a macro written as one, that can be called on the receiver. */
export function takesReceiver(compiler: Compiler, callable: Overload | Macro, receiver: Type): boolean {
  if (!callable.isMethod) return false;
  return "expand" in callable
    ? macroFits(compiler, callable, receiver)
    : accepts(callable.params[0], receiver, new Map());
}

/** An editor has no use for an exception, whether a limit raises it or a host's macro that makes a malformed tree. */
export function attempt<T>(answer: () => T): T | undefined {
  try {
    return answer();
  } catch {
    return undefined;
  }
}
