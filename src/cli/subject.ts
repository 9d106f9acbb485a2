// What an operand stands for: an expression, a policy or the rules of a rule file.
import { basename, dirname, join } from "node:path";
import type { Flags } from "./command.js";
import { type ENV_OPTIONS, type Environment, readEnvironment } from "./environment.js";
import { Unusable } from "./failure.js";
import { nameOf, readText, statOf } from "./input/files.js";
import type { FileKind } from "./input/recognise.js";
import {
  type Source,
  isExpressionFile,
  isFile,
  isSettingsFile,
  readExpression,
  sourceOfFile,
} from "./input/sources.js";

export interface ProgramSubject {
  readonly kind: "expression" | "policy";
  readonly source: Source;
}

export interface RulesSubject {
  readonly kind: "rules";
  /** By id, in the order of the file. */
  readonly sources: ReadonlyMap<string, Source>;
}

export type Subject = ProgramSubject | RulesSubject;

const ENV_FILE_NAMES = ["config", "env"].flatMap((name) => ["yaml", "yml", "json"].map((end) => `${name}.${end}`));

const RULE_KEY = /\brule["']?\s*:/;

const OTHER_KINDS: Partial<Record<FileKind, string>> = {
  env: "is an Env file; give it with --env",
  tests: "is a file of tests; run it with 'cel test'",
};

/** Imported only here, so that a plain expression does not wait for the YAML parser to load. */
async function kindOf(text: string, path: string): Promise<FileKind> {
  return (await import("./input/recognise.js")).kindOfFile(text, path);
}

/** A file that cannot be read as text is not one of ours. */
export async function kindOfPath(path: string): Promise<FileKind> {
  const text = await readText(path).catch(() => undefined);
  return text === undefined ? "other" : kindOf(text, path);
}

/** Whether a file that was found in a directory holds CEL. */
export async function isSource(path: string): Promise<boolean> {
  if (/\.cel$/i.test(path)) return true;
  return /\.(?:json|ya?ml)$/i.test(path) && ["policy", "rules"].includes(await kindOfPath(path));
}

async function readSettings(path: string): Promise<Subject> {
  const text = await readText(path);
  const policy: Subject = { kind: "policy", source: sourceOfFile(text, path) };
  // Most rule files fail the first test, and so are parsed only once.
  if (RULE_KEY.test(text) && (await kindOf(text, path)) === "policy") return policy;
  try {
    return { kind: "rules", sources: (await import("./input/rule-file.js")).rulesIn(text, path) };
  } catch (thrown) {
    if (!(thrown instanceof Unusable)) throw thrown;
    const kind = await kindOf(text, path);
    // Its author meant a policy, so the errors of a policy will say more.
    if (kind === "other" && /^policy\./i.test(basename(path))) return policy;
    throw OTHER_KINDS[kind] ? new Unusable(`${nameOf(path)} ${OTHER_KINDS[kind]}`) : thrown;
  }
}

/** For the commands that take any kind of source. */
export async function readSubject(operand: string, isPath = isFile(operand)): Promise<Subject> {
  if (isSettingsFile(operand)) return readSettings(operand);
  return { kind: "expression", source: await readExpression(operand, isPath) };
}

/** A missing `rules/a.yaml` or `policy.yaml` is a slip, but `body.yaml` selects a field. */
const POLICY_PATH = /^(?:.*[/\\-].*|policy)\.ya?ml$/i;

/** For the commands that give one value. `body.json` is an expression unless there is such a file. */
export async function readProgramSubject(operand: string): Promise<ProgramSubject> {
  const isPolicyFile = isSettingsFile(operand) && (POLICY_PATH.test(operand) || statOf(operand) !== undefined);
  if (!isPolicyFile) return { kind: "expression", source: await readExpression(operand, isExpressionFile(operand)) };
  const text = await readText(operand);
  const kind = await kindOf(text, operand);
  // A policy with a syntax error may look like nothing, and then its compiler finds the error.
  const isBroken = kind === "other" && (/^ {0,4}"?rule"?:/m.test(text) || /^policy\./i.test(basename(operand)));
  if (kind === "policy" || isBroken) return { kind: "policy", source: sourceOfFile(text, operand) };
  if (kind === "rules") throw new Unusable(`${operand} is a rule file; run it with 'cel match'`);
  const problem = OTHER_KINDS[kind] ?? "is not a policy, which has a key 'rule'; the expression comes before the data";
  throw new Unusable(`${operand} ${problem}`);
}

/** A `.cel` file is one rule, named after the file. */
export async function readRulesSubject(path: string): Promise<RulesSubject> {
  if (/\.celc$/i.test(path))
    throw new Unusable(`${path}: this is bytecode; give the rule file that it was compiled from`);
  if (/\.cel$/i.test(path))
    return {
      kind: "rules",
      sources: new Map([[basename(path).slice(0, -".cel".length), await readExpression(path, true)]]),
    };
  const subject = await readSettings(path);
  if (subject.kind === "rules") return subject;
  throw new Unusable(`${nameOf(path)} is a policy, not a rule file; run it with 'cel map', 'cel filter' or 'cel eval'`);
}

/** The Env file in the same directory, if there is one. One that does not parse counts, so that its error is seen. */
export async function envFileBeside(path: string): Promise<string | undefined> {
  for (const candidate of ENV_FILE_NAMES.map((name) => join(dirname(path), name))) {
    if (!statOf(candidate)?.isFile()) continue;
    const text = await readText(candidate);
    const documents = (await import("./input/settings-file.js")).settingsIn(text, candidate);
    if (documents.length > 0 && (await import("./input/recognise.js")).mayBeEnv(documents[0].value)) return candidate;
  }
  return undefined;
}

/** Without `--env`, a policy has the Env file beside it, as the policy format has it. */
export async function environmentOf(subject: Subject, flags: Flags<typeof ENV_OPTIONS>): Promise<Environment> {
  const beside = subject.kind === "policy" && !flags.env ? await envFileBeside(subject.source.file) : undefined;
  return readEnvironment(beside === undefined ? flags : { ...flags, env: [beside] });
}
