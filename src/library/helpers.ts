import type { Extension } from "../extension.js";

export const helpers: Extension = { name: "helpers" };
