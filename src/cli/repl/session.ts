// The state of a REPL, and what each entry does to it.
import { shorten } from "../../../bindings/base/describe.js";
import type { Fields } from "../../../bindings/base/objects.js";
import { type Position, positionOf } from "../../../bindings/base/source.js";
import type { TypeSpec } from "../../../bindings/code/declarations.js";
import type { Outcome } from "../../../bindings/internal.js";
import type { Env } from "../../api/env.js";
import type { Program } from "../../api/program.js";
import { suggestion } from "../../check/diagnostics.js";
import { isWord } from "../../syntax/spelling.js";
import { disassemble } from "../../tools/disassemble.js";
import { helpSection } from "../command.js";
import { Rejected, diagnose, orRejected } from "../diagnostics.js";
import type { Environment } from "../environment.js";
import { Unusable, blamingUser } from "../failure.js";
import type { ExactData } from "../input/exact-data.js";
import { isFields } from "../input/record.js";
import type { Source } from "../input/sources.js";
import { type Printer, jsonText, resultPrinter } from "../results.js";
import { errorsOf } from "../stream.js";
import { printableLines } from "../terminal.js";
import { functionHelp } from "./function-help.js";

/** The name of the latest result. */
const LATEST = "_";
/** Levels of a variable's keys that completion knows. */
const DEEPEST_SHAPE = 8;

const ASSIGNMENT = /^\s*(?:let\s+)?([A-Za-z_]\w*)\s*=(?!=)/;
const DIRECTIVE = /^\s*:(\w*)/;
/** What people type in other REPLs. `help size` is no expression, and the rest are taken only if nothing has that name. */
const BARE_DIRECTIVE = /^\s*\.?(help|exit|quit)(?:(?:\(\))?;?\s*$|(?<=help)(?=\s+[\w.]+\s*$))/;

const DIRECTIVES: Record<string, readonly [operand: "EXPR" | "NAME" | "[FUNCTION]" | "", help: string]> = {
  type: ["EXPR", "show the type, without evaluating"],
  explain: ["EXPR", "show the value of each subexpression"],
  disasm: ["EXPR", "show the bytecode"],
  vars: ["", "list the variables"],
  unset: ["NAME", "forget a variable"],
  help: ["[FUNCTION]", "show this, as help does, or a function's signatures and examples"],
  quit: ["", "leave, as quit, exit and Ctrl-D do"],
};

function entriesHelp(): string {
  return helpSection("Entries", [
    ["EXPR", `evaluate; the result is then the variable ${LATEST}`],
    ["NAME = EXPR", "set a variable"],
    ...Object.entries(DIRECTIVES).map(([name, [operand, help]]) => [`:${name} ${operand}`, help]),
  ]);
}

interface Variable {
  readonly value: unknown;
  /** `undefined` if the Env declares it. */
  readonly type: string | undefined;
  readonly isInput: boolean;
}

function takesExpression(directive: string | undefined): boolean {
  return directive === undefined || (Object.hasOwn(DIRECTIVES, directive) && DIRECTIVES[directive][0] === "EXPR");
}

function partOf(entry: string, start: number, file: string, firstLine: number): Source {
  const text = entry.slice(start).trimStart();
  function locate(offset: number): Position {
    const { line, column } = positionOf(entry, entry.length - text.length + offset);
    return { line: firstLine + line - 1, column };
  }
  return { text, file, locate };
}

/** A record type with the keys that the data has now. */
function shapeOf(value: unknown, depth: number): TypeSpec {
  if (typeof value === "string") return "string";
  if (Array.isArray(value)) return "list(dyn)";
  if (!isFields(value) || depth === 0) return "dyn";
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, shapeOf(member, depth - 1)]));
}

export class Session {
  hasQuit = false;
  private readonly environment: Environment;
  private readonly input: ExactData;
  private readonly show: Printer;
  private readonly variables = new Map<string, Variable>();
  /** Whether each name that the Env declares is a variable or a constant. */
  private readonly declared: ReadonlyMap<string, "variable" | "constant">;
  private scope: Env | undefined;

  constructor(environment: Environment, input: ExactData, pretty: boolean | undefined) {
    this.environment = environment;
    this.show = resultPrinter({ pretty });
    this.input = input;
    this.declared = new Map(environment.env.listVariables().map(({ name, kind }) => [name, kind]));
    for (const [name, value] of Object.entries(input.value as Fields)) this.set(name, value, "dyn", true);
  }

  /** An entry is a directive, an assignment or neither, and then from `start` on its operand. */
  private split(entry: string): { directive?: string; target?: string; start: number } {
    const bare = BARE_DIRECTIVE.exec(entry);
    const isBare = bare && !this.variables.has(bare[1]) && !this.declared.has(bare[1]);
    const [command, directive] = (isBare ? bare : DIRECTIVE.exec(entry)) ?? [];
    if (command !== undefined) return { directive, start: command.length };
    const [assignment = "", target] = ASSIGNMENT.exec(entry) ?? [];
    return { target, start: assignment.length };
  }

  private declaring(typeOf: (value: unknown, type: string) => TypeSpec): Env {
    const declared = [...this.variables].flatMap(([name, { value, type }]) =>
      type === undefined ? [] : [[name, typeOf(value, type)] as const],
    );
    return blamingUser("", () => this.environment.env.extend({ variables: Object.fromEntries(declared) }));
  }

  /** Each variable is declared, so that a double stays a double, and a misspelt name gets a suggestion. */
  private get env(): Env {
    return (this.scope ??= this.declaring((_, type) => type));
  }

  private set(name: string, value: unknown, type: string, isInput = false): void {
    // A record's type has no name by which to declare it.
    const declarable = /[{…]/.test(type) ? "dyn" : type;
    const isDeclared = this.declared.has(name);
    // Declaring a key such as "user.admin" would let it pose as that field.
    if (!isDeclared && !isWord(name)) return;
    this.variables.set(name, { value, type: isDeclared ? undefined : declarable, isInput });
    this.scope = undefined;
  }

  /** Whether more lines could make it an expression. */
  isUnfinished(entry: string): boolean {
    const { directive, start } = this.split(entry);
    if (!takesExpression(directive)) return false;
    return this.env.check(entry.slice(start)).issues.at(0)?.code === "incomplete";
  }

  /** The candidates, and the end of the entry that they replace. */
  complete(entry: string): [names: string[], typed: string] {
    const { directive, start } = this.split(entry);
    const beginning = (names: Iterable<string>, typed: string): [string[], string] => [
      [...names].filter((name) => name.startsWith(typed)),
      typed,
    ];
    if (directive !== undefined && start === entry.length) return beginning(Object.keys(DIRECTIVES), directive);
    const operand = entry.slice(start).trimStart();
    if (directive === "help") return beginning(new Set(this.env.listFunctions().map(({ name }) => name)), operand);
    if (!takesExpression(directive)) return beginning(directive === "unset" ? this.variables.keys() : [], operand);
    const isData = (value: unknown, type: string): boolean => type === "dyn" || isFields(value);
    const env = this.declaring((value, type) => (isData(value, type) ? shapeOf(value, DEEPEST_SHAPE) : type));
    const completions = env.complete(entry.slice(start));
    const names = new Set(completions.items.map(({ name }) => name));
    return beginning(names, entry.slice(start + completions.start));
  }

  /** The input's variables are read anew for each run, since one may be repeated with a large integer as a double. */
  private withVariables<T extends Outcome>(run: (variables: Map<string, unknown>) => T): T {
    const entriesOf = (input: Fields): [string, unknown][] =>
      [...this.variables].map(([name, { value, isInput }]) => [name, isInput ? input[name] : value]);
    return this.input.evaluate((input) => run(new Map(entriesOf(input as Fields))), errorsOf);
  }

  private compile(source: Source): Program {
    return orRejected(source, (text) => this.env.compile(text));
  }

  private evaluate(source: Source, target = LATEST): string | undefined {
    if (!isWord(target)) throw new Unusable(`${target} is a reserved word, and cannot name a variable`);
    if (this.declared.get(target) === "constant") throw new Unusable(`${target} is a constant`);
    const program = this.compile(source);
    const outcome = this.withVariables((variables) => program.tryEvaluate(variables));
    if (!outcome.ok) throw new Rejected([diagnose(outcome.error, source)]);
    this.set(target, outcome.value, String(program.type));
    return target === LATEST ? this.show(outcome.value, this.input.integers) : undefined;
  }

  private forget(name: string): boolean {
    this.scope = undefined;
    return this.variables.delete(name);
  }

  private listVariables(): string {
    const lines = [...this.variables].map(([name, { value, type }]) => {
      const declared = type ?? this.env.check(name).type;
      return `${name}: ${declared} = ${shorten(jsonText(value, {}, this.input.integers), 100)}`;
    });
    return printableLines(lines.join("\n")) || "There are no variables. Set one with NAME = EXPR.";
  }

  /** Gives what is to be printed. `line` is where the entry begins in its file. */
  run(entry: string, file: string, line: number): string | undefined {
    const { directive, target, start } = this.split(entry);
    const source = partOf(entry, start, file, line);
    switch (directive) {
      case undefined:
        return this.evaluate(source, target);
      case "type":
        return String(this.compile(source).type);
      case "explain":
        return String(this.withVariables((variables) => this.compile(source).explain(variables)));
      case "disasm":
        return disassemble(this.compile(source));
      case "vars":
        return this.listVariables();
      case "unset":
        if (this.forget(source.text.trim())) return undefined;
        throw new Unusable(`there is no variable '${source.text.trim()}'`);
      case "help":
        return source.text === "" ? entriesHelp() : functionHelp(this.env, source.text.trim());
      case "quit":
      case "exit":
      case "q":
        this.hasQuit = true;
        return undefined;
      default:
        throw new Unusable(`there is no :${directive}${suggestion(directive, Object.keys(DIRECTIVES))} (see :help)`);
    }
  }
}
