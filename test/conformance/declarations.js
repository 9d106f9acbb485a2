// The suite's declarations, as an Env's options.

const PRIMITIVES = [undefined, "bool", "int", "uint", "double", "string", "bytes"];
const WELL_KNOWN = [undefined, "google.protobuf.Any", "google.protobuf.Timestamp", "google.protobuf.Duration"];

/** `visit` is told of each abstract type and type parameter. */
export function typeString({ typeKind: { case: kind, value } }, visit = () => {}) {
  const of = (name, ...params) => `${name}(${params.map((param) => typeString(param, visit)).join(", ")})`;
  visit(kind, value);
  switch (kind) {
    case "primitive":
      return PRIMITIVES[value];
    case "wrapper":
      return `wrapper(${PRIMITIVES[value]})`;
    case "wellKnown":
      return WELL_KNOWN[value];
    case "listType":
      return of("list", value.elemType);
    case "mapType":
      return of("map", value.keyType, value.valueType);
    case "type":
      return value.typeKind.case ? of("type", value) : "type";
    case "abstractType":
      return value.parameterTypes.length > 0 ? of(value.name, ...value.parameterTypes) : value.name;
    case "messageType":
    case "typeParam":
      return value;
    default:
      return kind;
  }
}

/** The suite only checks calls to the functions that it declares. */
function neverCalled() {
  throw new Error("this function has no implementation");
}

export function declarationsOf(typeEnv) {
  const options = { variables: {}, functions: {}, types: {} };
  const parameters = new Set();
  function visit(kind, value) {
    if (kind === "typeParam") parameters.add(value);
    if (kind !== "abstractType" || value.name === "optional_type") return;
    const names = value.parameterTypes.map((_, i) => `P${i}`);
    options.types[names.length > 0 ? `${value.name}(${names})` : value.name] = { is: () => false };
  }
  for (const { name, declKind } of typeEnv) {
    if (declKind.case === "ident") options.variables[name] = typeString(declKind.value.type, visit);
    for (const { overloadId, params, resultType, isInstanceFunction } of declKind.value.overloads ?? []) {
      parameters.clear();
      const list = params.map((param) => typeString(param, visit)).join(", ");
      const result = typeString(resultType, visit);
      const generics = parameters.size > 0 ? `<${[...parameters]}>` : "";
      const signature = `${name}${generics}(${isInstanceFunction ? "this " : ""}${list}): ${result}`;
      options.functions[signature] = { id: overloadId, impl: neverCalled };
    }
  }
  return options;
}
