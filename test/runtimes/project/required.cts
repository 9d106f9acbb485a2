import { CelType, Env } from "cel-wasm";

export const env = new Env();
export const type = new CelType("int");
