// A class has one type, whether it is imported or required.
import type { CelType, Env } from "cel-wasm";
import { env, type } from "./required.cjs";

export const same: [Env, CelType] = [env, type];
