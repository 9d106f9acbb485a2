import type { Extension } from "../extension.js";

export const regex: Extension = { name: "regex" };
