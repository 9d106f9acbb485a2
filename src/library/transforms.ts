import type { Extension } from "../extension.js";

export const transforms: Extension = { name: "transforms" };
