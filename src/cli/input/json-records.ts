/**
 * Splits JSON into records: lines, documents of several lines, documents side by side, or the items of an array.
 * It holds one record at a time, and after a broken one it finds the next.
 */
import { Extent, ExtentFinder } from "./json-extent.js";
import { Pause, type Place, type ReadOptions, type Reading, type RecordSink, TopList, tooLarge } from "./record.js";
import { Byte, type Window, isSpace, isSpaceInLine } from "./window.js";

/** Bytes that are held to see whether a line ends, or whether an array is alone in its file. */
const LOOK_AHEAD = 1 << 20;
/** Bytes that an error shows after the fault. */
const CONTEXT = 100;

const isOpener = (byte: number): boolean => byte === Byte.OpenObject || byte === Byte.OpenList;
const isInLine = (byte: number): boolean => byte !== Byte.LineFeed;

export class JsonRecords {
  private readonly window: Window;
  private readonly sink: RecordSink;
  private readonly options: ReadOptions;
  private readonly finder = new ExtentFinder();
  /** Until some record turns out not to be an item of an array. */
  private mayOpenList: boolean;
  private hasOpenedList = false;
  private hasWholeLines = false;
  /** A broken record ran on to this line. Those before it get one line each, so that no text is scanned often. */
  private suspectUntil = 0;

  constructor(window: Window, sink: RecordSink, options: ReadOptions) {
    this.window = window;
    this.sink = sink;
    this.options = options;
    this.mayOpenList = !options.isLineByLine && options.topList !== TopList.Record;
  }

  *read(): Reading {
    const { window, sink, options } = this;
    for (;;) {
      this.wholeLines();
      if (sink.isFull) yield Pause.ForOutput;
      else if (window.size === 0 && !window.hasEnded) yield Pause.ForInput;
      else if (this.needsScanning() || (yield* window.awaitLineEnd(0, LOOK_AHEAD)) < 0) {
        if (window.size === 0) return;
        window.skipByteOrderMark();
        yield* options.isLineByLine ? this.restOfLine() : this.valuesOfLine();
      }
    }
  }

  /** Whether it is already plain that `wholeLine` cannot take this line. */
  private needsScanning(): boolean {
    const { window } = this;
    return window.lineEnd() >= 0 || (this.mayOpenList && window.byteAt(0) === Byte.OpenList);
  }

  private take(size: number, item: number, isMultiline: boolean, isGuess = false): boolean {
    const { window } = this;
    return this.sink.take({ line: window.line, item, json: window.view(0, size), isMultiline, value: null }, isGuess);
  }

  /** The hot path. It is apart from the generator, where V8 would optimise it late. */
  private wholeLines(): void {
    while (!this.sink.isFull && this.wholeLine());
  }

  /** Takes a line that looks like one record without scanning it. Gives whether that was right. */
  private wholeLine(): boolean {
    const { window } = this;
    const end = window.lineEnd();
    if (end < 0) return false;
    const { bytes, at: start } = window;
    window.skipByteOrderMark();
    const lineFeed = start + end;
    let first = window.at;
    let last = lineFeed - 1;
    while (isSpaceInLine(bytes[first])) first++;
    while (last > first && isSpaceInLine(bytes[last])) last--;
    if (first < lineFeed) {
      const isGuess = isOpener(bytes[first]) && !this.options.isLineByLine && window.line >= this.suspectUntil;
      // In ASCII, each closing bracket is two after its opening one.
      if (isGuess && bytes[last] !== bytes[first] + 2) return false;
      if (isGuess && this.mayOpenList && bytes[first] === Byte.OpenList) return false;
      let size = lineFeed - window.at;
      while (bytes[window.at + size - 1] === Byte.Return) size--;
      if (!this.take(size, 0, false, isGuess)) return false;
      this.hasWholeLines ||= isGuess;
      this.mayOpenList &&= !isGuess && this.options.topList === TopList.OfObjects;
    }
    window.skipLine(lineFeed + 1 - window.at);
    return true;
  }

  private place(item: number): Place {
    return { line: this.window.line, item };
  }

  private *restOfLine(): Reading {
    const { window, options } = this;
    const end = yield* window.awaitLineEnd(0, options.longest);
    if (end >= 0) this.take(end - Number(window.byteAt(end - 1) === Byte.Return), 0, false);
    else this.sink.refuse(this.place(0), "size", tooLarge(options));
    yield* window.skipWhile(isInLine);
  }

  private *valuesOfLine(): Reading {
    const { window } = this;
    for (let first; (first = yield* window.skipWhile(isSpaceInLine)) !== Byte.LineFeed && first !== Byte.End;) {
      if (!isOpener(first)) yield* this.restOfLine();
      else if (first === Byte.OpenList && this.mayOpenList && (yield* this.holdsRecords())) yield* this.items();
      else {
        this.mayOpenList = false;
        yield* this.value(0);
      }
      if (this.sink.isFull) yield Pause.ForOutput;
    }
  }

  private *holdsRecords(): Reading<boolean> {
    const { window, finder } = this;
    if (this.options.topList === TopList.OfObjects) {
      const first = window.byteAt(yield* window.offsetAfter(isSpace, 1, LOOK_AHEAD));
      return first === Byte.OpenObject || first === Byte.CloseList;
    }
    if (this.hasOpenedList) {
      const reason =
        "the items of the first array were taken as the records, but more follows; " +
        "use --format jsonl if each array is one record";
      this.sink.refuse(this.place(0), "arrays", reason);
      return true;
    }
    let extent;
    for (finder.reset(); (extent = finder.scan(window)) === Extent.Open; yield Pause.ForInput)
      if (finder.size > LOOK_AHEAD) return true;
    if (extent === Extent.Broken) return true;
    return window.byteAt(yield* window.offsetAfter(isSpace, finder.size, 2 * LOOK_AHEAD)) === Byte.End;
  }

  private *items(): Reading {
    const { window, sink } = this;
    const opening = this.place(0);
    this.hasOpenedList = true;
    window.skipInLine(1);
    for (let item = 1, isIntact = true; ; item++) {
      let next = yield* window.skipWhile(isSpace);
      if (item > 1 && next === Byte.Comma) {
        window.skipInLine(1);
        next = yield* window.skipWhile(isSpace);
        if (next === Byte.CloseList) sink.refuse(this.place(0), "comma", "invalid JSON: a comma ends the array");
      } else if (item > 1 && isIntact && next !== Byte.CloseList && next !== Byte.End)
        sink.refuse(this.place(item), "no comma", "invalid JSON: a comma is missing before this item");
      if (next === Byte.CloseList) return window.skipInLine(1);
      if (next === Byte.End) {
        if (isIntact) sink.refuse(opening, "unclosed", 'invalid JSON: the array that begins here has no "]"');
        return;
      }
      isIntact = yield* this.value(item);
      if (sink.isFull) yield Pause.ForOutput;
    }
  }

  /** Takes the value that the window begins with. Gives whether its end was found. */
  private *value(item: number): Reading<boolean> {
    const { window, finder, options } = this;
    const indent = window.column;
    const place = this.place(item);
    let extent;
    let isTooLarge = false;
    for (finder.reset(); (extent = finder.scan(window)) === Extent.Open; yield Pause.ForInput) {
      if (!(isTooLarge ||= finder.size > options.longest)) continue;
      window.skip(finder.size);
      finder.size = 0;
    }
    isTooLarge ||= finder.size > options.longest;
    if (extent === Extent.Closed && item === 0) {
      // Nothing but another document may share the line.
      let after = finder.size;
      while (isSpaceInLine(window.byteAt(after))) after++;
      if (after === window.size) after = yield* window.offsetAfter(isSpaceInLine, after, after + LOOK_AHEAD);
      const next = window.byteAt(after);
      if (!isOpener(next) && next !== Byte.LineFeed && next !== Byte.End)
        [extent, finder.size] = [Extent.Broken, after];
    }
    if (isTooLarge) this.sink.refuse(place, "size", tooLarge(options));
    if (extent === Extent.Broken) {
      yield* this.recover(item, indent, isTooLarge);
      return false;
    }
    if (!isTooLarge) this.take(finder.size, item, finder.isMultiline);
    if (finder.isMultiline) window.skip(finder.size);
    else window.skipInLine(finder.size);
    return true;
  }

  /** Whether the broken record's first line, which ends at `end`, is written as if more belonged to it. */
  private goesOn(end: number): boolean {
    const { window } = this;
    while (isSpace(window.byteAt(end))) end--;
    if (this.hasWholeLines) return end === 0;
    return isOpener(window.byteAt(end)) || window.byteAt(end) === Byte.Comma;
  }

  /** Lets the VM word the fault, and moves to the line before the next record. */
  private *recover(item: number, indent: number, isReported: boolean): Reading {
    const { window, finder } = this;
    const firstEnd = finder.isMultiline && !isReported ? window.lineEnd() : -1;
    if (firstEnd >= 0 && item === 0 && !this.goesOn(firstEnd)) {
      // A line was cut short, and the scan ran on into records that may be whole.
      this.suspectUntil = window
        .view(0, finder.size)
        .reduce((line, byte) => line + Number(!isInLine(byte)), window.line);
      return yield* this.restOfLine();
    }
    let shown = finder.size;
    while (shown < Math.min(finder.size + CONTEXT, window.size) && isInLine(window.byteAt(shown))) shown++;
    while (shown > 1 && isSpace(window.byteAt(shown - 1))) shown--;
    if (!isReported) this.take(shown, item, finder.isMultiline);
    const isOneLine = !finder.isMultiline && item === 0;
    if (finder.isMultiline && isReported) window.skip(finder.size);
    for (; (yield* window.skipWhile(isInLine)) !== Byte.End && !isOneLine; window.skipLine(1)) {
      const offset = yield* window.offsetAfter(isSpaceInLine, 1, LOOK_AHEAD);
      const first = window.byteAt(offset);
      if (isOpener(first) && offset - 1 <= indent) return;
      if (item > 0 && first === Byte.CloseList && offset - 1 < Math.max(indent, 1)) return;
    }
  }
}
