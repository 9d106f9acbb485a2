// Splits YAML into records: its documents, or the items of a list. It holds one document at a time.
import { isUtf8 } from "node:buffer";
import { type Node, isSeq } from "yaml";
import { Pause, type ReadOptions, type Reading, type RecordSink, TopList, tooLarge } from "./record.js";
import { withPlainLineEnds } from "./sources.js";
import { Byte, type Window, isSpace } from "./window.js";
import { type YamlDocument, YamlError, YamlText } from "./yaml.js";

function beginsWith(window: Window, offset: number, marker: "---" | "..."): boolean {
  const byte = marker.charCodeAt(0);
  return [0, 1, 2].every((i) => window.byteAt(offset + i) === byte) && isSpace(window.byteAt(offset + 3));
}

/** Comments and directives before a `---` belong to the document after it. */
function holdsContent(window: Window, offset: number, end: number): boolean {
  let first = offset;
  while (first < end && isSpace(window.byteAt(first))) first++;
  const character = String.fromCharCode(window.byteAt(first));
  return first < end && character !== "#" && character !== "%";
}

/** The size of the next document, or -1 if it was too large and is gone. No scalar can hold a marker's line. */
function* measureDocument(window: Window, longest: number): Reading<number> {
  let size = 0;
  let isTooLarge = false;
  for (let hasBegun = false, isOver = false; !isOver;) {
    const end = yield* window.awaitLineEnd(size, longest);
    if ((end < 0 && window.hasEnded) || (hasBegun && beginsWith(window, size, "---"))) break;
    hasBegun ||= holdsContent(window, size, end);
    isOver = beginsWith(window, size, "...");
    size = end < 0 ? window.size : end + 1;
    if (!(isTooLarge ||= size > longest)) continue;
    window.skip(size);
    size = 0;
  }
  return isTooLarge ? -1 : size;
}

function* takeDocument(
  yaml: YamlText,
  { value, root }: YamlDocument,
  holdsRecords: boolean,
  sink: RecordSink,
): Reading {
  const isOpened = holdsRecords && isSeq(root);
  const nodes = isOpened ? (root.items as Node[]) : [root];
  for (const [i, node] of nodes.entries()) {
    const { line } = yaml.positionOf(node);
    const item = isOpened ? i + 1 : 0;
    sink.take({ line, item, json: undefined, isMultiline: false, value: isOpened ? (value as [])[i] : value }, false);
    if (sink.isFull) yield Pause.ForOutput;
  }
}

export function* readYaml(window: Window, sink: RecordSink, options: ReadOptions): Reading {
  for (let count = 0; (yield* window.awaitLineEnd(0, options.longest)) >= 0 || window.size > 0;) {
    window.skipByteOrderMark();
    const place = { line: window.line, item: 0 };
    const size = yield* measureDocument(window, options.longest);
    if (size < 0) {
      sink.refuse(place, "size", tooLarge(options));
      continue;
    }
    // The line feed that ends the window is not the file's, and a block scalar could keep it.
    const isLast = window.hasEnded && size === window.size;
    const bytes = window.view(0, size - Number(isLast && window.byteAt(size - 2) === Byte.LineFeed));
    const text = withPlainLineEnds(Buffer.from(bytes).toString());
    const isValid = isUtf8(bytes);
    window.skip(size);
    const yaml = new YamlText(text, "", place.line);
    yaml.isData = true;
    try {
      if (!isValid)
        throw new YamlError("", yaml.positionAt(text.indexOf("\ufffd")), "the text is not UTF-8; save it as UTF-8");
      const documents = yaml.documents();
      const isAlone = (count += documents.length) === 1 && isLast;
      const holdsRecords = options.topList === TopList.OfObjects || (options.topList === TopList.IfAlone && isAlone);
      for (const document of documents) yield* takeDocument(yaml, document, holdsRecords, sink);
    } catch (thrown) {
      if (!(thrown instanceof YamlError)) throw thrown;
      sink.refuse({ line: thrown.line, item: 0 }, "yaml", thrown.reason);
    }
  }
}
