import type { Extension } from "../check/extension.js";
import { comprehension } from "./standard-macros.js";

const EXISTS_ONE = "Whether the test is true for exactly one pair.";

/** Comprehensions over pairs: a list's index and element, or a map's key and value. */
export const comprehensions: Extension = {
  name: "comprehensions",
  macros: {
    "all(this, k, v, test)": comprehension(
      "all",
      2,
      "Whether the test is true for every pair.",
      "[1, 2].all(i, v, i < v)",
    ),
    "exists(this, k, v, test)": comprehension(
      "exists",
      2,
      "Whether the test is true for some pair.",
      "{'a': 'a'}.exists(k, v, k == v)",
    ),
    "exists_one(this, k, v, test)": comprehension("exists_one", 2, EXISTS_ONE, "[0, 0].exists_one(i, v, i == v)"),
    "existsOne(this, k, v, test)": comprehension("existsOne", 2, EXISTS_ONE, "![0, 1].existsOne(i, v, i == v)"),
    "transformList(this, k, v, value)": comprehension(
      "transformList",
      2,
      "A list of the value for each pair.",
      "[5, 5].transformList(i, v, i + v) == [5, 6]",
    ),
    "transformList(this, k, v, test, value)": comprehension(
      "transformList",
      2,
      "A list of the value for each pair that passes the test.",
      "[5, 6].transformList(i, v, i > 0, v) == [6]",
    ),
    "transformMap(this, k, v, value)": comprehension(
      "transformMap",
      2,
      "A map from each index or key to the value.",
      "{'a': 1}.transformMap(k, v, v + 1) == {'a': 2}",
    ),
    "transformMap(this, k, v, test, value)": comprehension(
      "transformMap",
      2,
      "A map from each index or key that passes the test to the value.",
      "[5, 6].transformMap(i, v, v > 5, v) == {1: 6}",
    ),
    "transformMapEntry(this, k, v, entry)": comprehension(
      "transformMapEntry",
      2,
      "The maps made for each pair, as one. A repeated key is an error.",
      "{'a': 1}.transformMapEntry(k, v, {v: k}) == {1: 'a'}",
    ),
    "transformMapEntry(this, k, v, test, entry)": comprehension(
      "transformMapEntry",
      2,
      "The maps made for each pair that passes the test, as one.",
      "['a', 'b'].transformMapEntry(i, v, i > 0, {v: i}) == {'b': 1}",
    ),
  },
};
