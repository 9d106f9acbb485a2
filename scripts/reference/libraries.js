// The standard library and each shipped extension, as rows.
import { createRegistry } from "@bufbuild/protobuf";
import { Registry, inDependencyOrder } from "../../bindings/code/registry.js";
import { formatType } from "../../bindings/code/type.js";
import * as ext from "../../src/api/ext.js";
import { CEL_GO_EXTENSIONS } from "../../src/library/cel-go.js";
import { protobuf } from "../../src/library/protobuf/index.js";
import { MacroTable } from "../../src/syntax/macros.js";
import { IN } from "../../src/syntax/operators.js";

export { standard } from "../../src/library/standard.js";

export const EXTENSIONS = inDependencyOrder([...CEL_GO_EXTENSIONS, ...Object.values(ext), protobuf(createRegistry())]);

const shortType = (type) =>
  formatType(type).replace(/google\.protobuf\.(Timestamp|Duration)/g, (_, name) => name.toLowerCase());

/** A macro expands to these, and no expression can name them. */
const isHidden = ({ name }) => name.includes("@") && name !== IN;

function functionRows(library) {
  const { functions } = new Registry(inDependencyOrder([library]));
  return [...functions.values()]
    .flat()
    .filter(
      (overload) =>
        !isHidden(overload) && !EXTENSIONS.some((other) => other !== library && other.name === overload.origin),
    )
    .sort((a, b) => (b.origin === library.name) - (a.origin === library.name))
    .map(({ name, isMethod, params, rest, result, description, example }) => ({
      name,
      isMethod,
      params: [...params.map(shortType), ...(rest ? [`...${shortType(rest)}`] : [])],
      result: shortType(result),
      description,
      example,
    }));
}

function macroRows({ name, macros = {} }) {
  return Object.entries(macros).map(([shape, declaration]) => {
    const table = new MacroTable();
    table.add({ [shape]: declaration }, name);
    const [macro] = table.all();
    const params = shape.slice(shape.indexOf("(")).match(/[^\s,()]+/g) ?? [];
    return { ...macro, params: params.map((param) => (param === "this" ? "e" : param)), result: undefined };
  });
}

/** Each has `name`, `isMethod`, `params`, `description` and `example`. Only a function has a `result`. */
export function rowsOf(library) {
  return [...functionRows(library), ...macroRows(library)];
}
