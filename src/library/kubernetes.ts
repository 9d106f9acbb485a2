import type { Extension } from "../extension.js";

export const kubernetes: Extension = { name: "kubernetes" };
