import { Kind } from "../../../assembly/shared/layout.js";
import { CelLoadError } from "../../../bindings/base/errors.js";
import type { Overload, TypeProvider } from "../../../bindings/code/declarations.js";
import { createOverload } from "../../../bindings/code/function-table.js";
import { Registry, inDependencyOrder } from "../../../bindings/code/registry.js";
import { DYN, createType } from "../../../bindings/code/type.js";
import { RunnableProgram } from "../../../bindings/program.js";
import { RunnableRuleSet } from "../../../bindings/rule-set.js";
import { decode } from "../../../bindings/stored/decode.js";
import { MAGIC } from "../../../bindings/stored/format.js";
import { disassemble } from "../../tools/disassemble.js";
import { type Flags, defineCommand } from "../command.js";
import { compileSubject } from "../compiled.js";
import { reworded } from "../diagnostics.js";
import { ENV_OPTIONS, EXPECT_OPTION, type Environment, readEnvironment } from "../environment.js";
import { SHIPPED_EXTENSIONS } from "../extensions.js";
import { Exit, Unusable } from "../failure.js";
import { nameOf, readBytes, textOf } from "../input/files.js";
import { isFile, isSettingsFile, sourceOfFile } from "../input/sources.js";
import { type Subject, environmentOf, readSubject } from "../subject.js";

type Compiled = RunnableProgram | RunnableRuleSet;

/** Stored code may name the functions and types of the host that made it. A listing needs only those names. */
class AnyHost extends Registry {
  constructor() {
    // Decoding asks a provider for nothing else.
    const provider = { type: (name) => createType(Kind.Host, name) } as TypeProvider;
    super(inDependencyOrder([...SHIPPED_EXTENSIONS.values(), { name: "the host", provider }]));
  }

  override overload(id: string): Overload {
    const signature = { name: id, isMethod: false, typeParameters: [], params: [], rest: DYN, result: DYN };
    // A listing never calls it.
    return createOverload(signature, "the host", { id, impl: () => undefined });
  }
}

function loadForListing(bytes: Uint8Array, path: string, { limits }: Environment): Compiled {
  const registry = new AnyHost();
  try {
    const { units, ids, settings: stored } = decode(bytes, registry, limits);
    const settings = { ...stored, generateAccessors: false, limits, types: registry.types };
    if (!ids) return new RunnableProgram(units[0], settings);
    return new RunnableRuleSet(new Map(ids.map((id, i) => [id, units[i]])), settings);
  } catch (thrown) {
    throw thrown instanceof CelLoadError ? new Unusable(`${nameOf(path)}: ${reworded(thrown.message)}`) : thrown;
  }
}

async function compiledOf(operand: string, flags: Flags<typeof ENV_OPTIONS & typeof EXPECT_OPTION>): Promise<Compiled> {
  let subject: Subject;
  if (isSettingsFile(operand) || !isFile(operand)) subject = await readSubject(operand);
  else {
    const bytes = await readBytes(operand);
    // No text begins with the first byte of the magic number.
    if (bytes[0] === MAGIC[0] || /\.celc$/i.test(operand))
      return loadForListing(bytes, operand, await readEnvironment(flags));
    subject = { kind: "expression", source: sourceOfFile(textOf(bytes, operand), operand) };
  }
  return compileSubject(await environmentOf(subject, flags), subject, flags.expect);
}

export const disasm = defineCommand({
  name: "disasm",
  operands: "SOURCE",
  summary: "List the bytecode and the access plan",
  details: "SOURCE is an expression, a .cel file, a policy, a JSON or YAML rule file, or a file of stored bytecode.",
  options: { ...EXPECT_OPTION, ...ENV_OPTIONS },
  examples: [`cel disasm 'items.all(i, i.price < 100)'`, "cel disasm policy.celc"],

  async run([operand], flags, output) {
    output.line(disassemble(await compiledOf(operand, flags)));
    return Exit.Success;
  },
});
