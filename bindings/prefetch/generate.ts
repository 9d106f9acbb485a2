/**
 * Generates the code that `plain.ts` would run for one hot plan, so that V8 can specialise it.
 *
 * The source holds only numbers and fixed words: keys arrive as values in `data`, and literals from the running program.
 * Whatever the generated code has no short way for, it hands to the plain reader.
 */
import { HostMap, Kind, Layout, PlanId, Tag } from "../../assembly/shared/layout.js";
import { NO_ELEMENTS, elementAt } from "../base/objects.js";
import { header } from "../machine/cells.js";
import { compileFunction, mayCompileFunctions } from "../machine/codegen.js";
import { current } from "../machine/evaluation.js";
import { keep } from "../machine/handles.js";
import { memory } from "../machine/memory.js";
import { writeDate } from "../marshal/to-cell.js";
import {
  isClaimed,
  markPendingElement,
  mayHaveGetters,
  noteWideObject,
  readChild,
  readFields,
  readValue,
  readVariables,
} from "./plain.js";
import { type Accessor, FULL_SCANS, MAX_NEXT_KEY, NEVER, type Reader, Takes } from "./reader.js";

const MAX_PATHS = 200;

let generated = 0;

/** A test of a value, and the code to run when it holds. */
type Case = readonly [test: string, body: string];

const words = (first: number, ...values: (number | string)[]): string =>
  values.map((value, i) => `i32[row+${first + i}]=${value};`).join("");

const marks = (pairs: readonly number[]): string =>
  pairs.map((slot, i) => (i % 2 === 0 ? words(slot, pairs[i + 1]) : "")).join("");

function stringCase({ literals, value }: Reader, v: string): Case {
  const test = `typeof ${v}==="string"`;
  if (!literals) return [test, words(value, Tag.String, `${v}.length`, 0, `keep(${v})`)];
  if (literals.length === 0) return [test, words(value, Tag.Unmatched)];
  // Without a branch on the value, which the processor would often guess wrong.
  const handle = literals.map((index) => `(${v}===t${index})*${~index}`).join("|");
  const tag = `${Tag.Unmatched}+(h>>>31)*${Tag.String - Tag.Unmatched}`;
  return [test, `const h=${handle};${words(value, tag, `${v}.length`, 0, "h")}`];
}

function numberCase({ numberTag, value }: Reader, v: string): Case {
  if (numberTag === Tag.Int)
    return [`typeof ${v}==="number"&&(${v}|0)===${v}`, words(value, Tag.Int) + words(value + 2, v, `${v}>>31`)];
  return [`typeof ${v}==="number"`, `${words(value, numberTag)}f64[(row>>1)+${(value + 2) / 2}]=${v};`];
}

class Generator {
  readonly data: unknown[] = [];
  /** How many variables stand for a reader's `nextKey`. */
  nextKeys = 0;
  private names = 0;

  /** The name under which the code sees a value. */
  private given(value: unknown): string {
    return `d${this.data.push(value) - 1}`;
  }

  /** An if-else chain over the common values of `v`, which ends in `otherwise`. `place` is the size and handle of its map cell. */
  private value(reader: Reader, v: string, place: [string, string], otherwise: string): string {
    const { takes, value, typeId } = reader;
    const unclaimed = reader.mayBeClaimed ? `&&!isClaimed(${v})` : "";
    const isObject = `typeof ${v}==="object"&&${v}!==null&&${v}.constructor===Object&&!isArray(${v})${unclaimed}`;
    const asMap = words(value, header(Tag.Map, typeId), place[0], 0, place[1]);
    const cases: Case[] = [];
    if (reader.unread.length === 0) {
      if (takes & Takes.String) cases.push(stringCase(reader, v));
      if (reader.numberTag !== Tag.Absent) cases.push(numberCase(reader, v));
      if (takes & Takes.Bool)
        cases.push([`(${v}===true)|(${v}===false)`, words(value, `${Tag.Bool}|(${v}===true)<<${Layout.TagBits}`)]);
      if (takes & Takes.Array) {
        const isList = `isArray(${v})&&${v}.constructor===Array&&${v}.length<${2 ** 30}${unclaimed}`;
        cases.push([isList, words(value, header(Tag.List, typeId), `${v}.length`, 0, `keep(${v})`)]);
      }
      if (takes & Takes.Date)
        cases.push([
          `typeof ${v}==="object"&&${v}!==null&&${v}.constructor===Date${unclaimed}&&writeDate(row+${value}<<2,${v})`,
          "",
        ]);
      if (takes & Takes.Object) cases.push([isObject, asMap]);
    } else if (takes & Takes.Object) {
      const settled = `s${this.names++}`;
      const mapIfNeeded = reader.isUsed ? asMap : `if(!${settled}){${asMap}}`;
      cases.push([isObject, `let ${settled}=true;${this.fields(reader, v, settled)}${mapIfNeeded}`]);
    }
    return `${cases.map(([test, body]) => `if(${test}){${body}}else `).join("")}{${otherwise}}`;
  }

  /** Reads the children of the plain object `o`, and clears `settled` if one is left pending. */
  private fields(reader: Reader, o: string, settled: string): string {
    const self = this.given(reader);
    const plainly = `${settled}=readFields(${self},${o},row);`;
    if (reader.hidden.length > 0) return plainly;

    const keys = reader.keys.map((key) => this.given(key));
    const values = keys.map(() => `v${this.names++}`);
    const block = `b${this.names++}`;
    const bailOut = `${plainly}break ${block}`;
    let code = `let ${values.join()};`;
    if (reader.readsBeforeScanning === NEVER) {
      const asks = keys.map(
        (key, i) => `if(isVisible.call(${o},${key}))${values[i]}=${o}[${key}];else if(${key} in ${o}){${bailOut}}`,
      );
      code += asks.join("");
    } else {
      const takes = keys.map((key, i) => `if(k===${key}){if(!hasOwn.call(${o},k)){${bailOut}}found|=${1 << i}}else `);
      const next = `n${this.nextKeys++}`;
      const stop = `if(found===${(1 << keys.length) - 1}){if(k===${next}&&mayStop)break;${next}=k.length<=${MAX_NEXT_KEY}?k:"";found=-1}else `;
      // An element is most often a small record, where stopping early costs more than it saves.
      const widen = `if(--room<0){noteWideObject(${self});${bailOut}}`;
      code += `let found=0,room=${reader.maxScanned};for(const k in ${o}){${takes.join("")}${o === "e" ? "" : stop}${widen}}`;
      // The loop only proves the keys. A read by name is quicker than one inside it, and boxes no double.
      code += keys.map((key, i) => `if(found&${1 << i})${values[i]}=${o}[${key}];`).join("");
    }
    if (reader.kind === Kind.Record)
      code += `if((${values.map((v) => `${v}===undefined`).join("||")})&&mayHaveGetters(${self},${o})){${bailOut}}`;
    reader.children.forEach((child, i) => {
      const v = values[i];
      const present = child.test >= 0 ? words(child.test, Layout.True) : "";
      const otherwise = `if(!readChild(${this.given(child)},${v},row))${settled}=false;`;
      const read = child.isRead ? this.value(child, v, [`${HostMap.Plain}`, `keep(${v})`], otherwise) : "";
      code += `if(${v}===undefined){${marks(child.absent)}}else{${present}${read}}`;
    });
    return `${block}:{${code}}`;
  }

  variables(reader: Reader): string {
    const isOther = `typeof source!=="object"||source===null||source.constructor!==Object`;
    return `if(${isOther})return readVariables(${this.given(reader)},source,row);let settled;${this.fields(reader, "source", "settled")}`;
  }

  elements(reader: Reader): string {
    const otherwise = `if(!readValue(${this.given(reader)},e,row,handle,i+1))markPendingElement(row,list,i);`;
    const body = this.value(reader, "e", ["i+1", "handle"], otherwise);
    const step = reader.path.rowSize >> 2;
    return `const handle=i32[list+${Layout.High}>>2];end|=0;for(let i=from|0;i<end;i++,row=row+${step}|0){const e=none[i]===undefined?source[i]:elementAt(source,i);${body}}`;
  }
}

export function generateAccessor(reader: Reader): Accessor | undefined {
  const isActivation = reader.path.id === PlanId.Activation;
  if (!mayCompileFunctions() || reader.unread.length > 2 * MAX_PATHS) return undefined;
  if (isActivation && reader.children.length === 0) return undefined;
  const generator = new Generator();
  const body = isActivation ? generator.variables(reader) : generator.elements(reader);
  const helpers = {
    memory,
    current,
    keep,
    readFields,
    readChild,
    readValue,
    readVariables,
    markPendingElement,
    mayHaveGetters,
    noteWideObject,
    isClaimed,
    writeDate,
    elementAt,
    none: NO_ELEMENTS,
    isArray: Array.isArray,
    hasOwn: Object.prototype.hasOwnProperty,
    isVisible: Object.prototype.propertyIsEnumerable,
  };
  const literals = [...new Set(body.match(/\bt\d+/g))].map(
    (name) => `,${name}=current.executable.texts[${name.slice(1)}]`,
  );
  const nextKeys = Array.from({ length: generator.nextKeys }, (_, i) => `,n${i}=""`).join("");
  // The number keeps V8 from sharing type feedback between two plans of one shape.
  const source = `"use strict";/*${generated++}*/const{${Object.keys(helpers).join()}}=helpers,[${generator.data.map((_, i) => `d${i}`).join()}]=data;let calls=0${nextKeys};
return function accessor(source,row,list,from,end){row|=0;const i32=memory.i32,f64=memory.f64,mayStop=(calls=calls+1&${FULL_SCANS - 1})!==0${literals.join("")};${body}return true}`;
  type Factory = (helpers: object, data: unknown[]) => Accessor;
  return compileFunction<Factory>(["helpers", "data"], source)?.(helpers, generator.data);
}
