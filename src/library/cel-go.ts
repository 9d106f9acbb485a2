import type { Extension } from "../check/extension.js";
import { bindings } from "./bindings.js";
import { block } from "./block.js";
import { comprehensions } from "./comprehensions.js";
import { encoders } from "./encoders.js";
import { lists } from "./lists.js";
import { math } from "./math.js";
import { network } from "./network.js";
import { optionals } from "./optionals.js";
import { regex } from "./regex.js";
import { sets } from "./sets.js";
import { strings } from "./strings.js";

/** What `evaluate`, `compile` and the command line have on. */
export const CEL_GO_EXTENSIONS: readonly Extension[] = [
  strings,
  math,
  lists,
  sets,
  encoders,
  optionals,
  bindings,
  block,
  comprehensions,
  regex,
  network,
];
