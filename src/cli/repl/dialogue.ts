// Reads the entries of a REPL, from a terminal or from a pipe.
import { createInterface } from "node:readline";
import { Exit } from "../failure.js";
import { STANDARD_INPUT, asUtf8, chunksOf, decodeChunk, nameOf } from "../input/files.js";
import type { Output } from "../output.js";
import { report } from "../report.js";
import { Stream, painter } from "../terminal.js";
import { HISTORY_SIZE, readHistory, writeHistory } from "./history.js";
import type { Session } from "./session.js";

/** Gathers lines until they are a whole entry, and runs it. */
class Entries {
  hasFailed = false;
  private readonly session: Session;
  private readonly output: Output;
  private readonly isTyped: boolean;
  private lines: string[] = [];
  private count = 0;

  constructor(session: Session, output: Output, isTyped: boolean) {
    this.session = session;
    this.output = output;
    this.isTyped = isTyped;
  }

  get isUnfinished(): boolean {
    return this.lines.length > 0;
  }

  with(line: string): string {
    return [...this.lines, line].join("\n");
  }

  drop(): void {
    this.lines = [];
  }

  async add(line: string): Promise<void> {
    this.count++;
    if (!this.isUnfinished && /^\s*(?:\/\/|$)/.test(line)) return;
    this.lines.push(line);
    if (!this.session.isUnfinished(this.lines.join("\n"))) await this.finish();
  }

  async finish(): Promise<void> {
    const { lines, isTyped } = this;
    if (lines.length === 0) return;
    this.drop();
    try {
      const [file, line] = isTyped ? ["<repl>", 1] : [nameOf(STANDARD_INPUT), this.count - lines.length + 1];
      const text = this.session.run(lines.join("\n"), file, line);
      if (text !== undefined) this.output.line(text);
    } catch (thrown) {
      report(thrown);
      this.hasFailed = true;
    }
    await this.output.flush();
  }
}

export async function converse(session: Session, output: Output): Promise<Exit> {
  const entries = new Entries(session, output, true);
  const paint = painter(Stream.Output);
  output.line(paint("dim", "Type an expression, NAME = EXPR or :help. Tab completes, and Ctrl-D leaves."));
  await output.flush();
  const terminal = createInterface({
    input: process.stdin,
    output: process.stdout,
    history: readHistory(),
    historySize: HISTORY_SIZE,
    removeHistoryDuplicates: true,
    completer: (line: string) => session.complete(entries.with(line)),
  });
  let isOpen = true;
  function prompt(): void {
    terminal.setPrompt(paint("bold", entries.isUnfinished ? "...  " : "cel> "));
    if (isOpen) terminal.prompt(true);
  }
  terminal.on("history", writeHistory);
  terminal.on("close", () => (isOpen = false));
  terminal.on("SIGINT", () => {
    const isIdle = terminal.line === "" && !entries.isUnfinished;
    entries.drop();
    terminal.write(null, { ctrl: true, name: "e" });
    terminal.write(null, { ctrl: true, name: "u" });
    process.stdout.write(isIdle ? `\n${paint("dim", "To leave, press Ctrl-D or type :quit.")}\n` : "\n");
    prompt();
  });
  prompt();
  for await (const line of terminal) {
    await entries.add(line);
    if (session.hasQuit) break;
    prompt();
  }
  terminal.close();
  if (!session.hasQuit) output.line("");
  return Exit.Success;
}

async function* pipedLines(): AsyncGenerator<string> {
  const decoder = new TextDecoder("utf-8", { fatal: true });
  const decode = (chunk?: Buffer): string => decodeChunk(decoder, chunk, STANDARD_INPUT);
  let rest = "";
  for await (const chunk of asUtf8(chunksOf(STANDARD_INPUT), STANDARD_INPUT)) {
    const lines = decode(chunk).split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    yield* lines;
  }
  if ((rest += decode()) !== "") yield rest;
}

/** With no prompts, so that the output is only the results. */
export async function runPiped(session: Session, output: Output): Promise<Exit> {
  const entries = new Entries(session, output, false);
  for await (const line of pipedLines()) {
    await entries.add(line.replace(/\r$/, ""));
    if (session.hasQuit) break;
  }
  await entries.finish();
  return entries.hasFailed ? Exit.Failed : Exit.Success;
}
