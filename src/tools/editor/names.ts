// What a name in the text stands for.
import type { Overload } from "../../../bindings/code/declarations.js";
import type { Declarations } from "../../check/declarations.js";
import type { Compiler } from "../../compile/compiler.js";
import { qualifiedName } from "../../syntax/ast.js";
import type { Macro } from "../../syntax/macros.js";
import type { Bracket } from "../introspect/cursor.js";
import { callables } from "../introspect/listing.js";
import { scopeAt, takesReceiver } from "../introspect/probe.js";

export type Callable = Overload | Macro;

/** What a name may stand for in the container, the likeliest first. */
function candidates({ prefixes }: Declarations, name: string): string[] {
  return name.startsWith(".") ? [name.slice(1)] : prefixes.map((prefix) => prefix + name);
}

/** The full name of the variable or the constant that a name stands for. */
export function declaredName(declarations: Declarations, name: string): string | undefined {
  const { variables, registry } = declarations;
  return candidates(declarations, name).find((each) => variables.has(each) || registry.constants.has(each));
}

/** What may be called where `name(` or `target.name(` stands inside these brackets. */
export function callablesAt(
  compiler: Compiler,
  source: string,
  brackets: readonly Bracket[],
  { name = "", target }: Pick<Bracket, "name" | "target">,
): Callable[] {
  const { declarations } = compiler;
  const all = callables(declarations);
  function functions(written: string): Callable[] {
    const named = (full: string): Callable[] => all.filter((each) => each.name === full && !each.isMethod);
    return (
      candidates(declarations, written)
        .map(named)
        .find(({ length }) => length > 0) ?? []
    );
  }
  if (target === undefined) return functions(name);
  const scope = scopeAt(compiler, source, { brackets, receiver: target });
  const namespace = scope?.receiver && qualifiedName(scope.receiver);
  const namespaced = namespace ? functions(`${namespace.join(".")}.${name}`) : [];
  if (namespaced.length > 0) return namespaced;
  const methods = all.filter((each) => each.name === name && each.isMethod);
  const fitting = methods.filter((each) => scope && takesReceiver(compiler, each, scope.receiverType));
  // Where none takes the receiver, seeing them all shows why.
  return fitting.length > 0 ? fitting : methods;
}

/** Whether it can take this many arguments between its parentheses; with `orMore`, at least so many. */
export function takesArguments(callable: Callable, count: number, orMore = false): boolean {
  const [fewest, isVariadic] =
    "expand" in callable
      ? [callable.count, callable.isVariadic]
      : [callable.params.length - Number(callable.isMethod), callable.rest !== undefined];
  return count === fewest || (count > fewest ? isVariadic : orMore);
}
