// Runs an action on each record of some files. A record that fails is counted, and the stream goes on.
import { describe, isIdentifier } from "../../bindings/base/describe.js";
import { CelEvalError } from "../../bindings/base/errors.js";
import type { Outcome } from "../../bindings/internal.js";
import type { Program } from "../api/program.js";
import type { Flags } from "./command.js";
import type { Environment } from "./environment.js";
import { Exit, Unusable } from "./failure.js";
import { STANDARD_INPUT, chunksOf, nameOf } from "./input/files.js";
import { FORMATS } from "./input/formats.js";
import { compacted } from "./input/json-extent.js";
import { type InputRecord, type Place, type RecordSink, TopList, isFields } from "./input/record.js";
import { readRecords } from "./input/records.js";
import { type Output, PipeClosed } from "./output.js";
import { Progress } from "./progress.js";
import { Unprintable, jsonText } from "./results.js";
import { Tally } from "./tally.js";
import { complain } from "./terminal.js";

export const RECORD_OPTIONS = {
  as: { value: "NAME", help: "the variable that each whole record is; otherwise its keys are the variables" },
  format: { value: "FORMAT", choices: FORMATS, help: "json, jsonl or yaml; otherwise the name or the content tells" },
} as const;

export const STREAM_DETAILS = `Records come from the files, or from standard input: JSON Lines, JSON documents, a JSON array or YAML.
A record that fails does not stop the rest. Each kind of failure is reported once, at the end.`;

const SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** Gives the error, if the record failed. */
export type Action = (record: InputRecord) => CelEvalError | undefined;

/** The record on one line. */
export function lineOf({ json, isMultiline, value }: InputRecord): Uint8Array | string {
  return json === undefined ? jsonText(value) : isMultiline ? compacted(json) : json;
}

/** Of a record that is known to be valid. */
export function dataOf({ json, value }: InputRecord): unknown {
  return json ? JSON.parse(new TextDecoder().decode(json)) : value;
}

export class RecordStream implements RecordSink {
  readonly tally = new Tally();
  readonly jsonOptions: { as: string } | undefined;
  /** The file is an `--input`: most often one document, and with `--as` perhaps a list. */
  isInput = false;
  count = 0;
  private readonly flags: Flags<typeof RECORD_OPTIONS>;
  private readonly longest: number;
  private readonly output: Output;
  private action: Action = () => undefined;

  constructor(flags: Flags<typeof RECORD_OPTIONS>, { limits }: Environment, output: Output) {
    if (flags.as?.split(".").every(isIdentifier) === false)
      throw new Unusable(`--as takes the name of a variable, not '${flags.as}'`);
    this.flags = flags;
    this.jsonOptions = flags.as === undefined ? undefined : { as: flags.as };
    this.longest = limits.memory;
    this.output = output;
  }

  get isFull(): boolean {
    return this.output.isFull;
  }

  variablesOf(value: unknown): object {
    return this.flags.as === undefined ? (value as object) : { [this.flags.as]: value };
  }

  evaluate<T>(program: Program<T>, { json, value }: InputRecord): Outcome<T> {
    return json ? program.tryEvaluateJson(json, this.jsonOptions) : program.tryEvaluate(this.variablesOf(value));
  }

  refuse(place: Place, kind: string, reason: string): void {
    this.tally.add(place, kind, () => reason);
  }

  take(record: InputRecord, isGuess: boolean): boolean {
    if (!record.json && !this.jsonOptions && !isFields(record.value)) {
      const reason = `a record must be an object, not ${describe(record.value)}; or name it with --as NAME`;
      this.refuse(record, "object", reason);
    } else {
      const error = this.attempt(record);
      if (error?.code === "invalid_json" && isGuess) return false;
      if (error) this.tally.addError(record, error);
    }
    this.count++;
    return true;
  }

  private attempt(record: InputRecord): CelEvalError | undefined {
    try {
      return this.action(record);
    } catch (thrown) {
      if (thrown instanceof CelEvalError) return thrown;
      if (!(thrown instanceof Unprintable)) throw thrown;
      this.refuse(record, "result", thrown.message);
      return undefined;
    }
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
    const namedList = this.isInput ? TopList.Record : TopList.IfAlone;
    const options = { topList: this.jsonOptions ? namedList : TopList.OfObjects, longest: this.longest };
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
