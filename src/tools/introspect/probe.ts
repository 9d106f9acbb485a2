// Asks the checker about the place of a cursor: which variables are in scope there, and what type a receiver has.
import { CelCompileError } from "../../../bindings/base/errors.js";
import { DYN, type Type } from "../../../bindings/code/type.js";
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

const standIn = (name: string): Expr => ({ kind: "ident", name, start: 0, end: 0 });
const standIns = (count: number): Expr[] => Array.from({ length: count }, (_, i) => standIn(`?${i}`));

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

  constructor({ declarations, settings }: Compiler, issues: Issues) {
    super(declarations, settings, issues, false);
  }

  override check(expr: Expr): Typed {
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
    return standIn("?");
  }
}

/** Only a macro changes the scope, so any other bracket is left out. The arguments not yet typed are made up. */
function enclose(compiler: Compiler, inner: Expr, { kind, name = "", target, items }: Bracket, issues: Issues): Expr {
  const { macros } = compiler.declarations;
  const candidates = kind === "(" ? macros.named(name) : [];
  if (candidates.length === 0) return inner;
  const args = [...items.map((item) => parsePart(compiler, item)), inner];
  const receiver = target === undefined ? undefined : parsePart(compiler, target);
  for (const count of candidates.map((macro) => macro.count).sort((a, b) => a - b)) {
    const rest = standIns(count - args.length);
    const call: CallExpr = { kind: "call", name, target: receiver, args: [...args, ...rest], start: 0, end: 0 };
    const expansion = macros.expand(call, issues);
    // A macro that refuses its arguments gives a literal.
    const isRefused = (expansion.kind === "macro" ? expansion.expansion : expansion).kind === "literal";
    if (expansion !== call && !isRefused) return expansion;
  }
  return inner;
}

/** `undefined` where a macro's variable is being named. */
export function scopeAt(compiler: Compiler, source: string, { brackets, receiver }: Cursor): Scope | undefined {
  const issues = new QuietIssues(source);
  const probe = new Probe(compiler, issues);
  probe.receiver = receiver === "" ? undefined : parsePart(compiler, receiver);
  probe.check(brackets.reduceRight((inner, bracket) => enclose(compiler, inner, bracket, issues), standIn(CURSOR)));
  return probe.scope;
}

/** A macro declares no types, so it is tried: it fits if the receiver raises no issue that dyn would not. */
export function macroFits(compiler: Compiler, { name, count }: Macro, receiver: Type): boolean {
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
