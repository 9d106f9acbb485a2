// The text of src/check/extension-index.ts.
import { EXTENSIONS, rowsOf, standard } from "./libraries.js";

const writtenName = ({ name, isMethod }) => (isMethod ? `.${name}` : name);

/** By extension, the names that it declares. An overload of a standard function, such as `string`, adds no name. */
export function extensionIndex() {
  const standardNames = new Set(rowsOf(standard).flatMap((row) => (row.result && !row.isMethod ? row.name : [])));
  const namesOf = (extension) =>
    rowsOf(extension)
      .filter(({ name }) => /^[a-z]/i.test(name))
      .map(writtenName)
      .filter((name) => !standardNames.has(name));
  return Object.fromEntries(EXTENSIONS.map((each) => [each.name, [...new Set(namesOf(each))].join(" ")]));
}

export function extensionIndexModule() {
  return `// Generated from the declarations by \`npm run reference\`.

/**
 * The functions and macros of each shipped extension, so that an error can name the one that is missing without
 * the extensions being in the bundle. A method begins with a dot.
 */
export const EXTENSION_INDEX: Readonly<Record<string, string>> = ${JSON.stringify(extensionIndex(), null, 2)};
`;
}
