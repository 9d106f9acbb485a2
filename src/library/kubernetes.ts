import type { FunctionDeclaration } from "../../bindings/code/declarations.js";
import type { Extension } from "../check/extension.js";
import { formats } from "./kubernetes/formats.js";
import { listFunctions } from "./kubernetes/lists.js";
import { quantities } from "./kubernetes/quantities.js";
import { urls } from "./kubernetes/urls.js";
import { versions } from "./kubernetes/versions.js";
import { network } from "./network.js";
import { optionals } from "./optionals.js";
import { priced } from "./priced.js";
import { hostPattern } from "./regex/host.js";
import { maxSearchCost, maxSearches, textsOf } from "./regex/search.js";

const findAll: FunctionDeclaration = {
  impl(text: string, source: string, count = -1n) {
    return textsOf(this, hostPattern(this, source), text, 0, Number(count));
  },
  pure: true,
  exact: true,
  estimate: (text, pattern) => ({ cost: maxSearchCost(pattern, text, maxSearches(text)), size: text + 1 }),
  description: "Every match of an RE2 pattern, or at most so many.",
  example: "'1, 22, 333'.findAll('[0-9]+', 2) == ['1', '22']",
};

/** The Kubernetes libraries, but for the authorizer, which needs a cluster. */
export const kubernetes: Extension = {
  name: "kubernetes",
  requires: [network, optionals],
  types: { ...urls.types, ...quantities.types, ...versions.types, ...formats.types },
  functions: {
    ...listFunctions,
    "find(this string, string): string": {
      impl(text: string, source: string) {
        return textsOf(this, hostPattern(this, source), text, 0, 1).at(0) ?? "";
      },
      pure: true,
      estimate: (text, pattern) => ({ cost: maxSearchCost(pattern, text, 1), size: text }),
      description: "The first match of an RE2 pattern, or ''.",
      example: "'port 8080'.find('[0-9]+') == '8080'",
    },
    "findAll(this string, string): list(string)": findAll,
    "findAll(this string, string, int): list(string)": findAll,
    ...urls.functions,
    ...quantities.functions,
    ...versions.functions,
    ...formats.functions,
    "jsonpatch.escapeKey(string): string": priced(
      { cost: (length) => 5 + 2 * length, size: (length) => 2 * length, bytes: (length) => 16 * length },
      (key: string) => key.split("~").join("~0").split("/").join("~1"),
      "A key as one step of a JSON Patch path.",
      "jsonpatch.escapeKey('example.com/a~b') == 'example.com~1a~0b'",
    ),
  },
};
