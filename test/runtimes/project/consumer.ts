// Must compile for a strict consumer, whichever of the DOM's and Node's types it has.
import { CelCompileError, CelEvalError, Env, type Program, Uint, compile, evaluate, useWasmModule } from "cel-wasm";
import { strings } from "cel-wasm/ext";
import { loadFile } from "cel-wasm/node";
import { re2 } from "cel-wasm/re2";
import { type RunnableRuleSet, load } from "cel-wasm/runtime";
import module from "cel-wasm/vm.wasm";

const env = new Env({ variables: { name: "string" }, extensions: [strings] });
export const isAda: boolean = env.compile("name == 'Ada'", { expect: "bool" }).evaluate({ name: "Ada" });
export const later: Promise<unknown> = compile("x").evaluateAsync({ x: new Uint(1n) });
export const fromFile: Program = loadFile("policy.cel", { env });

const bytes = env.compileRules({ short: "size(name) < 4" }).serialize();
export const matched: readonly string[] = load<RunnableRuleSet>(bytes, { regex: re2 }).match({ name: "Ada" }).matched;

export function codeOf(thrown: unknown): string | undefined {
  if (thrown instanceof CelCompileError) return thrown.issues[0]?.code;
  return thrown instanceof CelEvalError ? thrown.code : undefined;
}

// @ts-expect-error The source is text.
evaluate(1);
// @ts-expect-error A module is an object, not its path.
useWasmModule("vm.wasm");
useWasmModule(module);

type IsCallable<Class> = Class extends new () => unknown ? true : false;
export const isCallable: IsCallable<typeof RunnableRuleSet> = false;
