import type { Extension } from "../check/extension.js";

/** `cel.bind`. */
export const bindings: Extension = {
  name: "bindings",
  macros: {
    "cel.bind(name, value, body)": {
      expand: (macro) => macro.bind(macro.nameOf(macro.args[0]), macro.args[1], macro.args[2]),
      isSelfDescribing: true,
      description: "The body, with a name for the value. The value is computed once, when it is first read.",
      example: "cel.bind(n, 2 + 3, n * n) == 25",
    },
  },
};
