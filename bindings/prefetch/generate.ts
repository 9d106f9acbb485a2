/**
 * Generates the code that `read-ahead.ts` would run for one hot plan, so that the engine can specialise it.
 *
 * The source holds only numbers and fixed words: keys and literals arrive as values in `data`.
 * Whatever the generated code has no short way for, it hands to the plain reader.
 */
import { Kind, Layout, Tag, Use } from "../../assembly/shared/layout.js";
import { header } from "../machine/cells.js";
import { compileFunction, mayCompileFunctions } from "../machine/codegen.js";
import { current } from "../machine/evaluation.js";
import { keep } from "../machine/handles.js";
import { memory } from "../machine/memory.js";
import { tryWriteString } from "../marshal/strings.js";
import { giveUpScanning, mayHaveGetters, readChild, readElement, readFields, readVariables } from "./prefetch.js";
import { type Accessor, LONGEST_EAGER, MAX_WIDE_OBJECTS, type Reader, prefetcher } from "./reader.js";

const MAX_PATHS = 200;
/** A reader that was surprised more often than this does not count on the order of keys. */
const MAX_SURPRISES = 50;

let generated = 0;

/** Code that visits every key of `o`, as `k` at the position `at`, unless there are too many. */
function scanKeys(o: string, visit: string, room: number, whenWide: string): string {
  return `let at=0;for(const k in ${o}){${visit}if(++at>${room}){${whenWide}}}`;
}

/** Expects each key at its position. Inherited keys come last, so if the last is own, all are. */
function confirmKeys(o: string, keys: readonly string[], positions: readonly number[]): string {
  const last = Math.max(...positions);
  const tests = positions.map((position, i) =>
    position === last
      ? `if(at===${position})fits=k===${keys[i]}&&hasOwn.call(${o},k);`
      : `if(at===${position}&&k!==${keys[i]})break;`,
  );
  return tests.join("");
}

/** Sets a bit of `found` for each key, wherever it is. */
function findKeys(o: string, keys: readonly string[]): string {
  return `const bit=${keys.map((key, i) => `k===${key}?${1 << i}:`).join("")}0;if(bit!==0&&hasOwn.call(${o},k))found|=bit;`;
}

class Generator {
  readonly data: unknown[] = [];
  private names = 0;
  private isForRows = false;

  /** The name under which the code sees a value. */
  private given(value: unknown): string {
    return `d${this.data.push(value) - 1}`;
  }

  private cell(word: number, ...words: (number | string)[]): string {
    return words.map((value, i) => `i32[row+${word + i}]=${value};`).join("");
  }

  private marks(marks: readonly number[]): string {
    return marks.map((slot, i) => (i % 2 === 0 ? this.cell(slot, marks[i + 1]) : "")).join("");
  }

  private stringCase(reader: Reader, v: string): [string, string] {
    const { literals, literalCells, value, decidingLength } = reader;
    if (!literals) {
      const handle = reader.use === Use.Kept ? `keep(${v})` : 0;
      const length = decidingLength > 0 ? `Math.min(${v}.length,${decidingLength})` : `${v}.length`;
      return [
        `typeof ${v}==="string"&&${length}<=${LONGEST_EAGER}&&writeString(row+${value},${v},${length},${handle})`,
        "",
      ];
    }
    const copied = (i: number): string[] => [1, 2].map((word) => `i32[frame+${literalCells[i] + word}]`);
    if (this.isForRows && literals.length === 1) {
      // Row after row, the processor would often guess a branch wrong. An unmatched cell's other words mean nothing.
      const tag = `${Tag.Unmatched}+(${v}===${this.given(literals[0])})*${Tag.String - Tag.Unmatched}`;
      return [`typeof ${v}==="string"`, this.cell(value, tag, ...copied(0), 0)];
    }
    const matches = literals.map((literal, i) => {
      return `if(${v}===${this.given(literal)}){${this.cell(value, Tag.String, ...copied(i), 0)}}else `;
    });
    return [`typeof ${v}==="string"`, `${matches.join("")}{${this.cell(value, Tag.Unmatched)}}`];
  }

  private numberCase({ numberTag, value }: Reader, v: string): [string, string] {
    if (numberTag === Tag.Int) {
      return [
        `typeof ${v}==="number"&&(${v}|0)===${v}`,
        this.cell(value, Tag.Int) + this.cell(value + 2, v, `${v}>>31`),
      ];
    }
    return [`typeof ${v}==="number"`, `${this.cell(value, numberTag)}f64[(row>>1)+${(value + 2) / 2}]=${v};`];
  }

  /** An if-else chain over the common values of `v`, which ends in `otherwise`. `place` is the size and handle of its map cell. */
  private value(reader: Reader, v: string, place: [string, string], otherwise: string): string {
    const { kind, value } = reader;
    const isDyn = kind === Kind.Dyn;
    const unclaimed = current.image.settings.types.inspectsPlainObjects
      ? `&&!current.image.settings.types.claims(${v})`
      : "";
    const isObject = `typeof ${v}==="object"&&${v}!==null&&${v}.constructor===Object&&!isArray(${v})${unclaimed}`;
    const asMap = this.cell(value, header(Tag.Map, reader.typeId), place[0], 0, place[1]);
    const cases: [string, string][] = [];
    if (reader.unread.length > 0) {
      const settled = `s${this.names++}`;
      const mapIfNeeded = reader.use === Use.None ? `if(!${settled}){${asMap}}` : asMap;
      if (reader.takesObject)
        cases.push([isObject, `let ${settled}=true;${this.fields(reader, v, settled)}${mapIfNeeded}`]);
    } else {
      if (isDyn || kind === Kind.String) cases.push(this.stringCase(reader, v));
      if (reader.numberTag !== Tag.Absent) cases.push(this.numberCase(reader, v));
      // Without a branch on the value, which the processor would often guess wrong.
      if (isDyn || kind === Kind.Bool)
        cases.push([`(${v}===true)|(${v}===false)`, this.cell(value, `${Tag.Bool}|(${v}===true)<<${Layout.TagBits}`)]);
      if (isDyn || kind === Kind.List) {
        const isList = `isArray(${v})&&${v}.constructor===Array&&${v}.length<${2 ** 30}${unclaimed}`;
        cases.push([isList, this.cell(value, header(Tag.List, reader.typeId), `${v}.length`, 0, `keep(${v})`)]);
      }
      if (reader.takesObject) cases.push([isObject, asMap]);
    }
    return `${cases.map(([test, body]) => `if(${test}){${body}}else `).join("")}{${otherwise}}`;
  }

  /** Reads the children of the plain object `o`, and clears `settled` if one is left pending. */
  fields(reader: Reader, o: string, settled: string): string {
    const self = this.given(reader);
    const { children } = reader;
    const plainly = `${settled}=readFields(${self},${o},row);`;
    if (reader.presumed.length > 0) return plainly;

    const keys = reader.keys.map((key) => this.given(key));
    const values = keys.map(() => `v${this.names++}`);
    const block = `b${this.names++}`;
    let code = `let ${values.join()};`;
    const giveWay = `${plainly}break ${block}`;
    if (!reader.mayScan || prefetcher().wideObjects >= MAX_WIDE_OBJECTS) {
      code += keys.map((key, i) => `if(isVisible.call(${o},${key}))${values[i]}=${o}[${key}];`).join("");
    } else {
      // The loop only proves the keys. A read by name afterwards is quicker, and boxes no double.
      const positions = children.map((child) => reader.lastChildren.indexOf(child));
      const isUniform = reader.shapeMisses <= MAX_SURPRISES && !positions.includes(-1);
      const scan = (visit: string): string => scanKeys(o, visit, reader.mostScanned, `giveUp(${self});${giveWay}`);
      code += isUniform
        ? `let fits=false;${scan(confirmKeys(o, keys, positions))}if(!fits){${giveWay}}`
        : `let found=0;${scan(findKeys(o, keys))}`;
      code += keys.map((key, i) => `${isUniform ? "" : `if(found&${1 << i})`}${values[i]}=${o}[${key}];`).join("");
    }
    if (reader.kind === Kind.Record) {
      code += `if((${values.map((v) => `${v}===undefined`).join("||")})&&mayHaveGetters(${self},${o})){${giveWay}}`;
    }

    children.forEach((child, i) => {
      const v = values[i];
      const absent = this.marks(child.absent);
      const present = child.test >= 0 ? this.cell(child.test, Layout.True) : "";
      const otherwise = `if(!readChild(${this.given(child)},${v},row))${settled}=false;`;
      code += `if(${v}===undefined){${absent}}else{${present}${child.isRead ? this.value(child, v, ["0", `keep(${v})`], otherwise) : ""}}`;
    });
    return `${block}:{${code}}`;
  }

  variables(reader: Reader): string {
    const isOther = `typeof source!=="object"||source===null||source.constructor!==Object`;
    return `if(${isOther})return readVariables(${this.given(reader)},source,row);let settled;${this.fields(reader, "source", "settled")}`;
  }

  elements(reader: Reader): string {
    reader.warmUp();
    this.isForRows = true;
    const otherwise = `readElement(${this.given(reader)},e,row,handle,i,i32[list>>2]&~255|${Tag.PendingItem});`;
    const body = this.value(reader, "e", ["i+1", "handle"], otherwise);
    return `const handle=i32[(list>>2)+3];for(let i=from;i<end;i++,row+=${reader.rowWords}){const e=source[i];${body}}`;
  }
}

export function generateAccessor(reader: Reader, isList: boolean): Accessor | undefined {
  if (!mayCompileFunctions()) return undefined;
  if (!current.image.settings.generateAccessors || reader.unread.length > 2 * MAX_PATHS) return undefined;
  if (!isList && reader.children.length === 0) return undefined;
  const generator = new Generator();
  const body = isList ? generator.elements(reader) : generator.variables(reader);
  const helpers = {
    memory,
    current,
    keep,
    readFields,
    readChild,
    readElement,
    readVariables,
    mayHaveGetters,
    giveUp: giveUpScanning,
    writeString: tryWriteString,
    isArray: Array.isArray,
    hasOwn: Object.prototype.hasOwnProperty,
    isVisible: Object.prototype.propertyIsEnumerable,
  };
  // The number keeps the engine from sharing type feedback between two plans of one shape.
  const source = `"use strict";/*${generated++}*/const{${Object.keys(helpers).join()}}=helpers,[${generator.data.map((_, i) => `d${i}`).join()}]=data;
return function accessor(source,row,list,from,end){const i32=memory.i32,f64=memory.f64,frame=current.frame>>2;${body}return true}`;
  const create = compileFunction<(helpers: object, data: unknown[]) => Accessor>(["helpers", "data"], source);
  return create?.(helpers, generator.data);
}
