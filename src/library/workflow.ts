import type { Extension } from "../extension.js";

export const workflow: Extension = { name: "workflow" };
