// Every property by name, as `{ property, runs, afterRuns? }`. `runs` is how many cases `npm test` tries.
import { bytecode } from "./bytecode.js";
import { crafted } from "./crafted.js";
import { hidden } from "./hidden.js";
import { json } from "./json.js";
import { language } from "./language.js";
import { partial } from "./partial.js";
import { patterns } from "./patterns.js";
import { peer } from "./peer.js";
import { rules } from "./rules.js";
import { text } from "./text.js";

export const PROPERTIES = {
  ...language,
  ...text,
  ...peer,
  ...bytecode,
  ...crafted,
  ...json,
  ...rules,
  ...patterns,
  ...partial,
  ...hidden,
};
