/** A macro with an accumulator of its own, which no shipped extension has. */
export const reduce = {
  name: "reduce",
  macros: {
    "reduce(this, x, sum, start, step)": (macro) => {
      const [x, sum, initial, step] = macro.args;
      const names = { accumulator: macro.nameOf(sum), variables: [macro.nameOf(x)] };
      return macro.reduce({ range: macro.target, ...names, initial, step });
    },
  },
};
