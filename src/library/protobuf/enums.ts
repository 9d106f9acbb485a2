// Enums as types of their own, under the option `strongEnums`.
import type { DescEnum } from "@bufbuild/protobuf";
import { Kind } from "../../../assembly/shared/layout.js";
import { EnumValue } from "../../../bindings/base/classes.js";
import { quote } from "../../../bindings/base/describe.js";
import type { FunctionDeclaration, Functions } from "../../../bindings/code/declarations.js";
import { type Type, createType } from "../../../bindings/code/type.js";

export function enumType({ typeName }: DescEnum): Type {
  return createType(Kind.Host, typeName, [], undefined, {
    is: (value) => value instanceof EnumValue && value.typeName === typeName,
    equals: (a, b) => (a as EnumValue).value === (b as EnumValue).value,
    isEnum: true,
  });
}

function conversions({ typeName, values }: DescEnum): [string, FunctionDeclaration][] {
  const [first] = values;
  const numbers = new Map(values.map(({ name, number }) => [name, number]));
  function fromNumber(number: bigint): EnumValue {
    if (BigInt.asIntN(32, number) !== number) throw new RangeError(`${number} is out of range for an enum`);
    return new EnumValue(typeName, Number(number));
  }
  function fromName(name: string): EnumValue {
    const number = numbers.get(name);
    if (number === undefined) throw new RangeError(`there is no member ${quote(name)}`);
    return new EnumValue(typeName, number);
  }
  const row = (impl: FunctionDeclaration["impl"], by: string, argument: string): FunctionDeclaration => ({
    impl,
    pure: true,
    exact: true,
    description: `The value of the enum with this ${by}.`,
    example: `${typeName}(${argument}) == ${typeName}.${first.name}`,
  });
  return [
    [`${typeName}(int): ${typeName}`, row(fromNumber, "number", String(first.number))],
    [`${typeName}(string): ${typeName}`, row(fromName, "name", `'${first.name}'`)],
  ];
}

function toInt(value: unknown): bigint {
  if (value instanceof EnumValue) return BigInt(value.value);
  throw new TypeError("only a number, a string, a timestamp or an enum converts to an int");
}

export function enumFunctions(enums: readonly DescEnum[]): Functions {
  if (enums.length === 0) return {};
  const [{ typeName, values }] = enums;
  return {
    ...Object.fromEntries(enums.flatMap(conversions)),
    // One overload serves all enums. With one for each, `int(x)` on a dyn value would try them all.
    "int<Enum>(Enum): int": {
      impl: toInt,
      takes: ([type]) => type.kind === Kind.Dyn || type.host?.isEnum === true,
      pure: true,
      exact: true,
      description: "The number of an enum's value.",
      example: `int(${typeName}.${values[0].name}) == ${values[0].number}`,
    },
  };
}
