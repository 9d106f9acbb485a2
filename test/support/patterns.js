/** A pattern whose DFA would have about 2^count states. */
export const explosive = (count) => `[xy]*x[xy]{${count}}z`;

export const matching = (pattern) => `s.matches(${JSON.stringify(pattern)})`;

/** The first two patterns match no short text, and spend the expression's budget for DFAs. So the last is simulated. */
export const simulating = (pattern) => [explosive(20), explosive(21), pattern].map(matching).join(" || ");
