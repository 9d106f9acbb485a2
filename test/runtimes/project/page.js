import { probe } from "./probe.js";

globalThis.report = probe();
