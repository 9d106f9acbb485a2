// What the readers of JSON and of YAML hand on.
import type { Fields } from "../../../bindings/base/objects.js";

export interface Place {
  readonly line: number;
  /** Of an item of the list that holds the records, from 1. Otherwise 0. */
  readonly item: number;
}

export interface InputRecord extends Place {
  /** The bytes of JSON, valid or not. They last only until the sink returns. */
  readonly json: Uint8Array | undefined;
  /** Whether the bytes hold line breaks. */
  readonly isMultiline: boolean;
  /** The data of YAML. */
  readonly value: unknown;
}

export interface RecordSink {
  /** Whether a reader should pause, for the output to be written. */
  readonly isFull: boolean;
  /** Sees each part of the input, as UTF-8, before the records in it. `bytes` are new from the offset `from` on. */
  preview?(bytes: Uint8Array, from: number): void;
  /** Gives `false`, having done nothing, when `isGuess` and the bytes are not one JSON value. */
  take(record: InputRecord, isGuess: boolean): boolean;
  /** There is no record here, though there should be. `kind` is the same for all places with the same cause. */
  refuse(place: Place, kind: string, reason: string): void;
}

/** What a list at the top of a file is. */
export enum TopList {
  /** The records, if it holds objects. No list can be a record, since its keys would be the variables. */
  OfObjects,
  /** The records, if nothing else is in the file. */
  IfAlone,
  /** One record. */
  Record,
}

export interface ReadOptions {
  readonly topList: TopList;
  /** Each line is one record, whatever it holds. */
  readonly isLineByLine: boolean;
  /** Bytes of the largest record. */
  readonly longest: number;
}

export enum Pause {
  ForInput,
  ForOutput,
}

export type Reading<T = void> = Generator<Pause, T, void>;

export function isFields(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
}

export function tooLarge({ longest }: ReadOptions): string {
  return `the record is too large: limits.memory is ${longest}; raise it with --limit memory=NUMBER`;
}
