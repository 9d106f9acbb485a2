import type { Extension } from "../extension.js";

export const encoders: Extension = { name: "encoders" };
