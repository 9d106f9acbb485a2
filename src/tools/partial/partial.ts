// `program.partial`.
import { Kind } from "../../../assembly/shared/layout.js";
import { BoundedCache } from "../../../bindings/base/bounded-cache.js";
import { describe } from "../../../bindings/base/describe.js";
import { type Fields, setOwn, visibleMember } from "../../../bindings/base/objects.js";
import { checkedOptions } from "../../../bindings/base/options.js";
import { DYN } from "../../../bindings/code/type.js";
import {
  type Activation,
  type EvaluateOptions,
  type Executable,
  Failed,
  checkActivation,
  currentCall,
  evaluate,
  inSession,
  valueOf,
} from "../../../bindings/internal.js";
import type { Image } from "../../../bindings/link/image.js";
import type { CheckOptions } from "../../check/checker.js";
import { type Compiler, guarded } from "../../compile/compiler.js";
import { formatPath, parsePath } from "../paths.js";
import { askingOnce } from "../replay.js";
import { VisibleCopier } from "./bindings.js";
import { patternsAt } from "./inputs.js";
import { type Mixed, Scope, isKnown } from "./parts.js";
import { Pieces } from "./pieces.js";
import { type Residual, writeResidual } from "./residual.js";
import { Specializer } from "./specializer.js";

/** The options of `program.partial`. */
export interface PartialOptions extends EvaluateOptions {
  /** What is not known yet: `"resource"`, `"request.headers['x-id']"`, `"items.*.price"`. */
  unknown: readonly string[];
}

/** What `program.partial` gives: the value, or else an expression for what is still to be decided. */
export type PartialResult<T = unknown> =
  | { readonly known: true; readonly value: T }
  | {
      readonly known: false;
      /** The unknown paths that the result depends on, sorted. */
      readonly unknowns: string[];
      /** CEL source. Evaluated on `bindings` and the unknown values, it gives what the whole expression gives. */
      readonly residual: string;
      /** The variables that the residual needs for known values which no literal can stand for. */
      readonly bindings: Record<string, unknown>;
    };

type Patterns = Mixed["patterns"];

/** For how many sets of unknown variables a program keeps its pieces. */
const MAX_CUTS = 4;

/** Partial evaluation of one program. */
export class PartialEvaluator {
  readonly #executable: Executable;
  readonly #image: Image;
  readonly #compiler: Compiler;
  readonly #options: CheckOptions;
  readonly #cuts = new BoundedCache<Pieces>(MAX_CUTS);

  constructor(executable: Executable, compiler: Compiler, options: CheckOptions) {
    this.#executable = executable;
    this.#image = executable.image;
    this.#compiler = compiler;
    this.#options = options;
  }

  get #variables(): string[] {
    return [...this.#image.plan.activation.children.keys()];
  }

  evaluate(variables: Activation | undefined, given: PartialOptions): PartialResult {
    checkActivation(variables);
    const { unknown, ...options } = checkedOptions("partial", given, ["unknown", "limits", "context"]);
    if (!Array.isArray(unknown))
      throw new TypeError(`The option unknown must be a list of paths, not ${describe(unknown)}`);
    const patterns = Array.from(unknown, parsePath);
    const tainted = this.#variables.filter((name) => patternsAt(patterns, name.split(".")).length > 0);
    if (tainted.length === 0) return { known: true, value: evaluate(this.#executable, variables, options) };

    const { source, type } = this.#image.units[0];
    const compiler = this.#compiler;
    const pieces = this.#cuts.get(tainted.join(), 1, () =>
      guarded(source, (issues) => new Pieces(this.#image, compiler.parse(issues), new Set(tainted))),
    );
    const activation = askingOnce(variables);
    const outcome = inSession(pieces.executable, activation, options, (session): PartialResult | Failed => {
      const root = new Specializer(session, pieces, compiler.declarations, patterns).visit(pieces.root, new Scope());
      if (isKnown(root)) {
        const value = session.resultOf(root.cell);
        return value instanceof Failed ? value : { known: true, value };
      }
      const residual = writeResidual(root, { source, type, compiler, options: this.#options, words: pieces.words });
      return residual ? this.#written(residual, activation) : this.#unchanged(patterns, activation);
    });
    return valueOf(outcome) as PartialResult;
  }

  #written({ source, writer }: Residual, activation: Activation | undefined): PartialResult {
    const needed = [...writer.variables].filter(([, needsValue]) => needsValue).map(([name]) => name);
    const bindings = this.#bindings(needed, activation);
    for (const [name, value] of writer.made) bindings[name] = value;
    return { known: false, unknowns: [...writer.unknowns].sort(), residual: source, bindings };
  }

  /** The expression is always a residual of itself. */
  #unchanged(patterns: Patterns, activation: Activation | undefined): PartialResult {
    const unknowns = new Set<string>();
    const needed = this.#variables.filter((name) => {
      const path = name.split(".");
      const own = patternsAt(patterns, path);
      for (const pattern of own) unknowns.add(formatPath([...path, ...pattern.slice(path.length)]));
      return own.every((pattern) => pattern.length > path.length);
    });
    const residual = this.#image.units[0].source;
    return { known: false, unknowns: [...unknowns].sort(), residual, bindings: this.#bindings(needed, activation) };
  }

  #bindings(names: readonly string[], activation: Activation | undefined): Fields {
    const bindings: Fields = {};
    const copier = new VisibleCopier(currentCall());
    for (const name of activation ? names : []) {
      const type = this.#image.plan.variables.fields?.get(name) ?? DYN;
      const isDeclared = type.kind !== Kind.Dyn;
      let value: unknown;
      try {
        value =
          typeof activation === "function" ? activation(name) : visibleMember(activation as object, name, isDeclared);
      } catch {
        // It stays absent, so that the residual fails where it reads it.
      }
      if (value !== undefined) setOwn(bindings, name, copier.copy(value, type));
    }
    return bindings;
  }
}
