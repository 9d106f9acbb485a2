// Generates the function that builds the objects of one shape. One loop over every shape's keys would be megamorphic.
import { Layout } from "../../assembly/shared/layout.js";
import type { Type } from "../code/type.js";
import { compileFunction, heatToGenerate } from "../machine/codegen.js";
import type { Executable } from "../machine/executable.js";

type Read = (cell: number, type: Type, style: number, depth: number) => unknown;

/** Reads the values that begin at `cell`. A symbol from `read` is a refusal, which it passes on. */
type Builder = (read: Read, cell: number, type: Type, style: number, depth: number) => unknown;

let generated = 0;

/** As in an accessor, the source holds only numbers and fixed words. */
function generateBuilder(keys: readonly string[]): Builder | undefined {
  const names = keys.map((_, i) => `k${i}`);
  const steps = names.map(
    (name, i) => `v=read(cell+${2 * Layout.Cell * i},type,style,depth);if(typeof v==="symbol")return v;o[${name}]=v;`,
  );
  const source = `"use strict";/*${generated++}*/const[${names.join()}]=keys;
return function builder(read,cell,type,style,depth){const o={};let v;${steps.join("")}return o}`;
  return compileFunction<(keys: readonly string[]) => Builder>(["keys"], source)?.(keys);
}

/** For a runtime that would refuse by the time that a shape is hot. */
export function generateBuildersNow(executable: Executable): void {
  executable.builders = executable.image.shapes.map(({ keys }) => generateBuilder(keys));
}

/** Counts one more object of this shape, and gives its builder once it is hot. */
export function builderOf(executable: Executable, shape: number): Builder | undefined {
  const builders = (executable.builders ??= executable.image.shapes.map(() => 0));
  const state = builders[shape];
  if (typeof state !== "number") return state as Builder | undefined;
  const { settings, shapes } = executable.image;
  const heat = heatToGenerate(settings);
  if (heat === Infinity) builders[shape] = undefined;
  else builders[shape] = state < heat ? state + 1 : generateBuilder(shapes[shape].keys);
  return undefined;
}
