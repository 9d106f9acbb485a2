// Streams the records of one file into a sink.
import { asUtf8, peek } from "./files.js";
import { type Format, SAMPLE, formatByContent, formatByName } from "./formats.js";
import { JsonRecords } from "./json-records.js";
import { Pause, type ReadOptions, type RecordSink } from "./record.js";
import { Window } from "./window.js";

export interface RecordFile {
  readonly path: string;
  readonly chunks: AsyncGenerator<Buffer>;
  readonly format: Format | undefined;
}

function showsFormat(head: Buffer): boolean {
  return head.length >= SAMPLE || /^[[{]|\n/.test(head.toString().trimStart());
}

/** `atPause` is awaited whenever the sink is full, and before each wait for input. */
export async function readRecords(
  file: RecordFile,
  sink: RecordSink,
  options: Omit<ReadOptions, "isLineByLine">,
  atPause: () => Promise<void>,
): Promise<void> {
  const named = file.format ?? formatByName(file.path);
  const [head, chunks] = await peek(asUtf8(file.chunks, file.path), (head) => named !== undefined || showsFormat(head));
  const format = named ?? formatByContent(head.toString());
  const window = new Window();
  const settings = { ...options, isLineByLine: format === "jsonl" };
  const reading =
    format === "yaml"
      ? (await import("./yaml-records.js")).readYaml(window, sink, settings)
      : new JsonRecords(window, sink, settings).read();
  try {
    for (const pause of reading) {
      await atPause();
      if (pause === Pause.ForOutput) continue;
      const next = await chunks.next();
      if (next.done) window.end();
      else {
        window.append(next.value);
        sink.preview?.(window.bytes, window.bytes.length - next.value.length);
      }
    }
  } finally {
    await chunks.return(undefined);
  }
}
