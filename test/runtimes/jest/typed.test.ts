import { CelCompileError, Env } from "cel-wasm";
import { strings } from "cel-wasm/ext";

const env = new Env({ variables: { name: "string" }, extensions: [strings] });

test("ts-jest finds the types and the code", () => {
  const shouted: string = env.compile("name.upperAscii()", { expect: "string" }).evaluate({ name: "ada" });
  expect(shouted).toBe("ADA");
  expect(() => env.compile("nme")).toThrow(CelCompileError);
  // @ts-expect-error The source is text.
  expect(() => env.compile(1)).toThrow(TypeError);
});
