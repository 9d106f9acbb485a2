/**
 * Verifies stored bytecode and reads it back into nodes.
 *
 * The bytecode has no jumps, addresses or charges: the linker makes those. So bytes that pass describe
 * some expression, and can do nothing that an expression cannot.
 */
import { Kind } from "../../assembly/shared/layout.js";
import { CelType, Optional, Timestamp, Uint, durationFromNanos } from "../base/classes.js";
import { shorten } from "../base/describe.js";
import { CelLoadError } from "../base/errors.js";
import { Double, ExactList, ExactMap } from "../base/exact.js";
import { type Limits, POLICY_LENGTH_FACTOR, describeExcess } from "../base/limits.js";
import { decodeText } from "../base/utf8.js";
import { BUILTINS } from "../code/builtins.js";
import {
  type CallTarget,
  Code,
  Form,
  type Node,
  type Settings,
  type Unit,
  isQuantifier,
  reachOf,
} from "../code/nodes.js";
import { type Pattern, isValidPattern } from "../code/pattern.js";
import type { Registry } from "../code/registry.js";
import {
  DYN,
  INFERRED_NUMBER,
  NUMBER,
  SIMPLE_TYPES,
  type Type,
  createType,
  isNominal,
  isWrappable,
  listOf,
  mapOf,
  nullableOf,
  optionalOf,
  withParams,
  wrapperOf,
} from "../code/type.js";
import { ByteReader } from "./byte-reader.js";
import { DeclaredTypes } from "./declared-types.js";
import { Flag, Header, STORED_KINDS, STORED_NUMBERS, ValueTag, isContainer } from "./format.js";

const BASE_TYPES = [...SIMPLE_TYPES, NUMBER, listOf(DYN), mapOf(DYN, DYN), optionalOf(DYN), wrapperOf(DYN)];
const DEEPEST_TYPE = 1000;
/** How much deeper than an expression's own nesting a folded constant can be. */
const DEEPEST_FOLDED = 500;
/** Constants may take this much even under a lower `limits.memory`, which is for one evaluation. */
const LEAST_CONSTANT_ROOM = 16 << 20;

export interface Decoded {
  readonly units: readonly Unit[];
  /** Of a rule set. */
  readonly ids: readonly string[] | undefined;
  readonly settings: Pick<Settings, "numbers" | "intsAsNumbers" | "optimize" | "isPolicy">;
}

/** What lies on the stack while bytecode is verified. */
interface Operand {
  readonly node: Node;
  readonly height: number;
  readonly reach: number;
}

/** The operands and the immediates of an operation. */
type Parts = readonly [count: number, own?: object];

class Decoder {
  private readonly containers: unknown[] = [];
  private readonly input: ByteReader;
  private readonly registry: Registry;
  private readonly declared: DeclaredTypes;
  private readonly limits: Readonly<Limits>;
  private readonly strings: string[] = [];
  private readonly types: Type[] = [];
  private readonly typeDepths = new Map<Type, number>();
  /** Of each stored record, in order. */
  private readonly storedFields: Map<string, Type>[] = [];
  private readonly patterns: Pattern[] = [];
  private readonly variables = new Map<string, Type>();
  /** What the constants will take in the VM. One string can be named many times. */
  private constantBytes = 0;

  constructor(bytes: Uint8Array, registry: Registry, limits: Readonly<Limits>, isClosed: boolean) {
    this.input = new ByteReader(bytes);
    this.registry = registry;
    this.declared = new DeclaredTypes(registry, isClosed);
    this.limits = limits;
  }

  private exceed(limit: keyof Limits): never {
    throw new CelLoadError("limit", `The stored program passes a limit: ${describeExcess(limit, this.limits)}`);
  }

  private string(): string {
    return this.input.oneOf(this.strings);
  }

  private constantString(): string {
    const text = this.string();
    this.constantBytes += text.length;
    return this.constantBytes > Math.max(this.limits.memory, LEAST_CONSTANT_ROOM) ? this.exceed("memory") : text;
  }

  private type(): Type {
    const { input } = this;
    const kind = STORED_KINDS[input.known("the kind of type", STORED_KINDS.length)];
    const name = typeof kind === "number" && isNominal(kind) ? this.constantString() : "";
    const params = input.list(() => input.oneOf(this.types));
    const depth = 1 + params.reduce((most, param) => Math.max(most, this.typeDepths.get(param) ?? 0), 0);
    if (depth > DEEPEST_TYPE) input.fail("a type is nested too deeply");
    const base = kind === "nullable" ? undefined : this.baseType(kind, name);
    if (params.length !== (base?.params.length ?? 1) && !(kind === Kind.Type && params.length === 1))
      input.fail("a type has the wrong parameters");
    if (kind === Kind.Wrapper && !isWrappable(params[0])) input.fail("a wrapper holds no scalar");
    const type = !base ? nullableOf(params[0]) : params.length === 0 ? base : withParams(base, params);
    this.typeDepths.set(type, depth);
    return type;
  }

  private baseType(kind: Kind | "inferred number", name: string): Type {
    if (kind === "inferred number") return INFERRED_NUMBER;
    const declared = isNominal(kind) ? this.registry.types.named(name) : BASE_TYPES.find((type) => type.kind === kind);
    if (kind === Kind.Record) {
      const fields = new Map<string, Type>();
      this.storedFields.push(fields);
      // The stored fields are still read, but have no effect where the loader declares the name.
      return declared ?? createType(kind, name, [], fields);
    }
    if (declared?.kind === kind) return declared;
    throw new CelLoadError(
      "missing_type",
      `The stored program needs the type ${shorten(name)}; pass it in \`types\` or \`extensions\``,
    );
  }

  private pattern(): Pattern {
    const { input } = this;
    const numbers = (): number[] => input.list(() => input.number());
    const pattern = {
      source: this.constantString(),
      start: input.number(),
      steps: numbers(),
      sets: input.list(numbers),
    };
    if (!isValidPattern(pattern)) input.fail("a pattern is malformed");
    if (pattern.steps.length / 3 > this.limits.regexSize) this.exceed("regexSize");
    return pattern;
  }

  private int(): bigint {
    const value = this.input.integer();
    return BigInt.asIntN(64, value) === value ? value : this.input.fail("an int is out of range");
  }

  private constant(): unknown {
    const { input, containers } = this;
    const tag: ValueTag = input.known("the kind of constant", ValueTag.Again + 1);
    if (tag === ValueTag.Again) return containers[input.number(containers.length)];
    const value = this.value(0, tag);
    if (isContainer(value)) containers.push(value);
    return value;
  }

  /** A part is never `Again`, so a constant is no larger than its bytes. */
  private value(depth: number, tag: ValueTag = this.input.known("the kind of constant", ValueTag.Again)): unknown {
    const { input } = this;
    if (depth > this.limits.depth + DEEPEST_FOLDED) this.exceed("depth");
    switch (tag) {
      case ValueTag.Null:
        return null;
      case ValueTag.False:
      case ValueTag.True:
        return tag === ValueTag.True;
      case ValueTag.Int:
        return this.int();
      case ValueTag.Uint:
        return new Uint(input.integer());
      case ValueTag.Double:
      case ValueTag.Adaptive:
        return new Double(
          new DataView(Uint8Array.from(input.take(8)).buffer).getFloat64(0, true),
          tag === ValueTag.Adaptive,
        );
      case ValueTag.String:
        return this.constantString();
      case ValueTag.Bytes:
        return new Uint8Array(input.take(input.number()));
      case ValueTag.List:
        return input.list(() => this.value(depth + 1), new ExactList());
      case ValueTag.Map:
        return new ExactMap(input.list(() => [this.key(depth + 1), this.value(depth + 1)] as const));
      case ValueTag.Timestamp:
        return new Timestamp(this.int(), input.number(1e9));
      case ValueTag.Duration:
        return durationFromNanos(this.int());
      case ValueTag.Type:
        return new CelType(this.constantString());
      default:
        return new Optional(tag === ValueTag.Some ? this.value(depth + 1) : undefined);
    }
  }

  private key(depth: number): unknown {
    const key = this.value(depth);
    return typeof key !== "object" || key instanceof Uint ? key : this.input.fail("a map has a bad key");
  }

  private target(): CallTarget {
    const { input } = this;
    const word = input.number();
    if (word % 2 === 0)
      return Object.hasOwn(BUILTINS, word / 2) ? word / 2 : input.failAsNewer(`the built-in ${word / 2}`);
    const id = this.strings.at(word >> 1) ?? input.fail("a function is out of range");
    const overload = this.registry.overload(id);
    if (!overload) {
      const remedy = id.startsWith("matches(")
        ? "pass `regex: re2`, from cel-wasm/re2"
        : "pass it in `functions` or `extensions`";
      throw new CelLoadError(
        "missing_function",
        `The stored program needs the function ${shorten(id, 200)}; ${remedy}`,
      );
    }
    const result = input.oneOf(this.types);
    return overload.builtin ?? { overload, result: this.declared.result(overload, result) };
  }

  private variable(): object {
    const name = this.constantString();
    const type = this.input.oneOf(this.types);
    if ((this.variables.get(name) ?? type) !== type) this.input.fail(`the variable ${shorten(name)} has two types`);
    this.variables.set(name, type);
    return { name, type: this.declared.variable(name, type) };
  }

  private parts(code: Code): Parts {
    const { input } = this;
    switch (code) {
      case Code.Constant:
        return [0, { value: this.constant() }];
      case Code.Variable:
        return [0, this.variable()];
      case Code.Local:
        return [0, { distance: input.number() }];
      case Code.Select:
      case Code.Has:
        return [1, { key: this.constantString() }];
      case Code.And:
      case Code.Or: {
        const count = input.number();
        return count >= 2 ? [count] : input.fail("a logical operator has too few operands");
      }
      case Code.Conditional:
        return [3];
      case Code.Call:
        return [input.number(), { name: this.constantString(), targets: input.list(() => this.target()) }];
      case Code.List:
      case Code.Map: {
        const optional = input.list(() => input.flag());
        return [optional.length * (code === Code.Map ? 2 : 1), { optional }];
      }
      case Code.Loop: {
        const own = { form: input.known("the form of loop", Form.Entries + 1) as Form, hasKey: input.flag() };
        const hasFilter = input.flag();
        if (hasFilter && isQuantifier(own.form)) input.fail("a loop of this form takes no filter");
        if (own.form === Form.Map && !own.hasKey) input.fail("a loop of this form needs a key");
        return [hasFilter ? 3 : 2, own];
      }
      case Code.Fold:
        return [3, { hasKey: input.flag() }];
      case Code.Bind:
        return [2];
      case Code.OrElse:
        return [2, { unwrap: input.flag() }];
      default:
        return [1, { pattern: input.oneOf(this.patterns) }];
    }
  }

  private unit(maxLength: number): Unit {
    const { input, limits } = this;
    const source = this.constantString();
    const type = input.oneOf(this.types);
    if (source.length > maxLength && (source.length > 2 * maxLength || [...source].length > maxLength))
      this.exceed("sourceLength");
    const stack: Operand[] = [];
    for (let word; (word = input.known("the operation", Code.Match + 2)) !== 0;) {
      const start = input.number(source.length + 1);
      const end = start + input.number(source.length - start + 1);
      const [count, own] = this.parts(word - 1);
      if (count > stack.length) input.fail("an operation has too few operands on the stack");
      const operands = stack.splice(stack.length - count);
      const node = { code: word - 1, operands: operands.map((operand) => operand.node), start, end, ...own } as Node;
      const height = operands.reduce((most, operand) => Math.max(most, operand.height + 1), 0);
      if (height > limits.depth) this.exceed("depth");
      stack.push({
        node,
        height,
        reach: reachOf(
          node,
          operands.map((operand) => operand.reach),
        ),
      });
    }
    if (stack.length !== 1) input.fail("the code does not leave exactly one value on the stack");
    if (stack[0].reach > 0) input.fail("a local variable is out of scope");
    return { source, type, root: stack[0].node };
  }

  decode(): Decoded {
    const { input } = this;
    const flags = input.known("the flags", 2 * Flag.Policy);
    const settings = {
      numbers: STORED_NUMBERS[input.known("the mode of numbers", STORED_NUMBERS.length)],
      intsAsNumbers: (flags & Flag.IntsAsNumbers) !== 0,
      optimize: !(flags & Flag.Unoptimized),
      isPolicy: (flags & Flag.Policy) !== 0,
    };
    input.list(() => decodeText(input.take(input.number())), this.strings);
    input.list(() => this.type(), this.types);
    for (const fields of this.storedFields)
      input.list(() => fields.set(this.constantString(), input.oneOf(this.types)));
    input.list(() => this.pattern(), this.patterns);
    const ids: string[] | undefined = flags & Flag.RuleSet ? [] : undefined;
    let units: Unit[];
    try {
      units = input.list(() => {
        ids?.push(this.string());
        return this.unit(this.limits.sourceLength * (settings.isPolicy ? POLICY_LENGTH_FACTOR : 1));
      });
    } catch (thrown) {
      if (thrown instanceof RangeError) input.fail(`a constant is invalid: ${thrown.message}`);
      throw thrown;
    }
    if (!input.isAtEnd) input.fail("there are bytes after the code");
    if (ids ? new Set(ids).size !== ids.length : units.length !== 1) input.fail("the number of expressions is wrong");
    return { units, ids, settings };
  }
}

/** The stored option `nulls` changes what the loader's declarations mean, so it is read before anything is verified. */
export const storesNullsAsAbsent = (bytes: Uint8Array): boolean => (bytes[Header.Size] & Flag.NullsAreAbsent) !== 0;

/** With `isClosed`, a variable that the registry does not declare is refused. */
export function decode(bytes: Uint8Array, registry: Registry, limits: Readonly<Limits>, isClosed = false): Decoded {
  return new Decoder(bytes, registry, limits, isClosed).decode();
}
