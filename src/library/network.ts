import type { Extension } from "../extension.js";

export const network: Extension = { name: "network" };
