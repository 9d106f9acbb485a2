import { createRegistry } from "@bufbuild/protobuf";
import { Env } from "cel-wasm";
import { protobuf } from "cel-wasm/protobuf";

export const env = new Env({ extensions: [protobuf(createRegistry(), { strongEnums: true })] });
