// Every entry point must compile under each `module` setting, without skipLibCheck.
import { Env } from "cel-wasm";
import { strings } from "cel-wasm/ext";

export * as codemirror from "cel-wasm/codemirror";
export * as editor from "cel-wasm/editor";
export * as monaco from "cel-wasm/monaco";
export * as node from "cel-wasm/node";
export * as policy from "cel-wasm/policy";
export * as protobuf from "cel-wasm/protobuf";
export * as re2 from "cel-wasm/re2";
export * as runtime from "cel-wasm/runtime";
export * as schema from "cel-wasm/schema";
export * as sql from "cel-wasm/sql";

const env = new Env({ variables: { name: "string" }, extensions: [strings] });
export const isAda: boolean = env.compile("name == 'Ada'", { expect: "bool" }).evaluate({ name: "Ada" });
// @ts-expect-error The result is typed.
export const size: number = env.compile("name", { expect: "string" }).evaluate({ name: "Ada" });
