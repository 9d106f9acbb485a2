// Runs an action on each record of some files. A record that fails is counted, and the stream goes on.
import { describe } from "../../bindings/base/describe.js";
import { CelEvalError } from "../../bindings/base/errors.js";
import type { Outcome } from "../../bindings/internal.js";
import type { Program } from "../api/program.js";
import type { References } from "../tools/explain/references.js";
import type { Flags } from "./command.js";
import type { ENV_OPTIONS, Environment } from "./environment.js";
import { Exit, Unusable } from "./failure.js";
import { EachPath, isKubernetesList } from "./input/each.js";
import { ExactData, MOST_DIGITS, lastLongInteger } from "./input/exact-data.js";
import { STANDARD_INPUT, chunksOf, nameOf } from "./input/files.js";
import { FORMATS } from "./input/formats.js";
import { compacted } from "./input/json-extent.js";
import { type InputRecord, type Place, type RecordSink, TopList, isFields } from "./input/record.js";
import { readRecords } from "./input/records.js";
import { IntegerWatch } from "./integer-watch.js";
import { type Output, PipeClosed } from "./output.js";
import { Progress } from "./progress.js";
import { Unprintable, jsonText } from "./results.js";
import { Tally } from "./tally.js";
import { complain } from "./terminal.js";

export const RECORD_OPTIONS = {
  each: { value: "PATH", help: "take the records from the list at this path of each document, such as items" },
  format: { value: "FORMAT", choices: FORMATS, help: "json, jsonl or yaml; otherwise the name or the content tells" },
} as const;

type StreamFlags = Flags<typeof RECORD_OPTIONS & typeof ENV_OPTIONS>;

export const STREAM_DETAILS = `Records come from the files, or from standard input: JSON Lines, JSON documents, a JSON array or YAML.
A record that fails does not stop the rest. Each kind of failure is reported once, at the end.`;

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

export interface StreamRecord extends InputRecord {
  /** What the expression reads of the record, if that has large integers. */
  readonly exact?: ExactData;
}

/** Gives the error, if the record failed. */
export type Action = (record: StreamRecord) => CelEvalError | undefined;

/** The record on one line. */
export function lineOf({ json, isMultiline, value, exact }: StreamRecord): Uint8Array | string {
  return json === undefined ? jsonText(value, {}, exact?.integers) : isMultiline ? compacted(json) : json;
}

/** Of a record that is known to be valid. */
export function dataOf({ json, value }: InputRecord): ExactData {
  return json ? (ExactData.parse(json) as ExactData) : new ExactData(value);
}

export function errorsOf(outcome: Outcome): CelEvalError[] {
  return outcome.ok ? [] : [outcome.error];
}

export class RecordStream implements RecordSink {
  readonly tally = new Tally();
  readonly jsonOptions: { as: string } | undefined;
  /** The file is an `--input`: most often one document, and with `--as` perhaps a list. */
  isInput = false;
  count = 0;
  private readonly flags: StreamFlags;
  private readonly environment: Environment;
  private readonly output: Output;
  private readonly references: () => readonly References[];
  private readonly watch: IntegerWatch;
  private readonly each: EachPath | undefined;
  private readonly items = { take: this.takeRecord.bind(this), refuse: this.refuse.bind(this) };
  private validator: Program | undefined;
  /** Until the input has shown one, no record needs to be searched for a long integer. */
  private hasLongInteger = false;
  private beginsWithList = false;
  private action: Action = () => undefined;

  /** `references` gives what the expressions read. */
  constructor(flags: StreamFlags, environment: Environment, output: Output, references: () => readonly References[]) {
    this.flags = flags;
    this.jsonOptions = flags.as === undefined ? undefined : { as: flags.as };
    this.environment = environment;
    this.output = output;
    this.references = references;
    this.watch = new IntegerWatch(references, environment.env, flags.as);
    this.each = flags.each === undefined ? undefined : new EachPath(flags.each);
  }

  get isFull(): boolean {
    return this.output.isFull;
  }

  variablesOf(value: unknown): object {
    return this.flags.as === undefined ? (value as object) : { [this.flags.as]: value };
  }

  evaluate<T>(program: Program<T>, { json, value, exact }: StreamRecord): Outcome<T> {
    if (exact) return exact.evaluate((data) => program.tryEvaluate(this.variablesOf(data)), errorsOf);
    return json ? program.tryEvaluateJson(json, this.jsonOptions) : program.tryEvaluate(this.variablesOf(value));
  }

  refuse(place: Place, kind: string, reason: string): void {
    this.tally.add(place, kind, () => reason);
  }

  preview(bytes: Uint8Array, from: number): void {
    // An integer may have begun in the part before.
    this.hasLongInteger ||= lastLongInteger(bytes, Math.max(0, from - MOST_DIGITS), bytes.length) >= 0;
  }

  take(record: InputRecord, isGuess: boolean): boolean {
    if (!this.each) return this.takeRecord(record, isGuess);
    const error = this.syntaxErrorOf(record);
    if (error?.code === "invalid_json" && isGuess) return false;
    if (error) this.tally.addError(record, error);
    else this.each.split(record, this.items);
    return true;
  }

  private syntaxErrorOf({ json }: InputRecord): CelEvalError | undefined {
    if (!json) return undefined;
    this.validator ??= this.environment.env.compile("true");
    return errorsOf(this.validator.tryEvaluateJson(json, { as: "document" })).at(0);
  }

  private withExactData(record: InputRecord): StreamRecord {
    const { json, value } = record;
    if (json && (!this.hasLongInteger || !this.watch.isNeededBy(json) || this.syntaxErrorOf(record))) return record;
    const exact = json ? this.watch.read(json) : new ExactData(value);
    return exact.integers.size ? { ...record, exact } : record;
  }

  private takeRecord(record: InputRecord, isGuess: boolean): boolean {
    if (!record.json && !this.jsonOptions && !isFields(record.value)) {
      const reason = `a record must be an object, not ${describe(record.value)}; or name it with --as NAME`;
      this.refuse(record, "object", reason);
    } else {
      const error = this.attempt(this.withExactData(record));
      if (error?.code === "invalid_json" && isGuess) return false;
      if (error) this.tally.addError(record, error);
      if (this.count === 0 && !this.each) this.beginsWithList = !this.syntaxErrorOf(record) && isKubernetesList(record);
    }
    this.count++;
    return true;
  }

  /** To be called when the stream gave nothing. The expression may have been meant for the items of a List. */
  suggestEach(): void {
    if (!this.beginsWithList) return;
    if (this.references().some(({ paths }) => paths.some((path) => /^(?:\w+\.)?items\b/.test(path)))) return;
    complain("the input is a Kubernetes List, which is one record; add --each items to take its items as the records");
  }

  private attempt(record: StreamRecord): CelEvalError | undefined {
    try {
      return this.action(record);
    } catch (thrown) {
      if (thrown instanceof CelEvalError) return thrown;
      if (!(thrown instanceof Unprintable)) throw thrown;
      this.refuse(record, "result", thrown.message);
      return undefined;
    }
  }

  private get topList(): TopList {
    if (this.each) return this.each.beginsInList ? TopList.Record : TopList.OfObjects;
    if (!this.jsonOptions) return TopList.OfObjects;
    return this.isInput ? TopList.Record : TopList.IfAlone;
  }

  private async readFile(path: string, progress: Progress): Promise<void> {
    async function* measured(): AsyncGenerator<Buffer> {
      for await (const chunk of chunksOf(path)) {
        progress.bytes += chunk.length;
        yield chunk;
      }
    }
    const flush = (): Promise<void> => {
      progress.records = this.count;
      if (!this.output.isEmpty) progress.makeWayForOutput();
      return this.output.flush();
    };
    this.tally.file = nameOf(path);
    const options = { topList: this.topList, longest: this.environment.limits.memory };
    await readRecords({ path, chunks: measured(), format: this.flags.format }, this, options, flush);
    await flush();
  }

  /** A file that cannot be read does not stop the others. */
  async run(files: readonly string[], action: Action): Promise<Exit> {
    const paths = files.length > 0 ? files : [STANDARD_INPUT];
    const progress = new Progress(paths, this.tally);
    const finish = (): void => {
      for (const signal of SIGNALS) process.off(signal, interrupt);
      progress.stop();
      this.tally.summaries(this.isInput && this.count <= 1 && this.tally.count === 1).forEach(complain);
    };
    // A stream that has no end still owes its failures.
    const interrupt = (signal: NodeJS.Signals): void => {
      finish();
      process.kill(process.pid, signal);
    };
    for (const signal of SIGNALS) process.on(signal, interrupt);
    this.action = action;
    let status = Exit.Success;
    try {
      for (const path of paths) {
        await this.readFile(path, progress).catch((thrown: unknown) => {
          if (!(thrown instanceof Unusable) || this.output.hasFailed) throw thrown;
          progress.hide();
          complain(thrown.message);
          status = Exit.Unusable;
        });
      }
    } catch (thrown) {
      if (!(thrown instanceof PipeClosed)) throw thrown;
    } finally {
      finish();
    }
    return status || (this.tally.count > 0 ? Exit.Failed : Exit.Success);
  }
}
