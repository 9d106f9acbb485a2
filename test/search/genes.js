// Expressions as trees that can be mutated and crossed. A tree is `{ type, form, operands }`, and `«type»` in a form is an operand.
import { baseEnv } from "./entry-points.js";
import { SHAPES, SIZES } from "./inputs.js";

const HOLE = /«([^»]+)»/g;
const COMMON = ["string", "string", "list", "list", "map", "map", "int", "double", "bytes", "bool", "timestamp"];
const MAX_NODES = 14;

/** `j` counts the repetitions, `x` is the innermost bound value, and `u` is what `partial` does not know. */
const LEAVES = {
  string: [
    ...[
      "string(j)",
      "'k' + string(j)",
      "''",
      "'a'",
      "'1023'",
      "'a.0.a'",
      "'%s'",
      "'(a)|b*'",
      "'\\\\pL{9}'",
      "'\\\\0\\\\0'",
    ],
    ...["'Europe/Paris'", "'EUR'", "'months'", "'::1'", "'10.0.0.0/8'", "'1e399'", "'1.2.3'", "'2024-02-29T12:34:56Z'"],
  ],
  int: ["j", "0", "1", "-1", "1000", "(j * 65536)", "9223372036854775807", "-9223372036854775807"],
  uint: ["uint(j)", "18446744073709551615u"],
  double: ["double(j)", "1.7e308", "5e-324", "0.1"],
  bool: ["true", "(j % 2 == 0)", "(u == j)"],
  bytes: ["b''", "bytes(string(j))"],
  list: ["[]", "[j]", "lists.range(1000)"],
  map: ["{}", "{'a': j}", "{'1023': j}", "{j: j}", "{'k' + string(j): j}"],
  timestamp: ["timestamp(j * 99999)"],
  duration: ["duration('1h1ns')"],
  optional_type: ["optional.none()", "optional.of(j)"],
};

const FORMS = {
  // Text from the input stays on the host, and what `reverse` gives is in the VM.
  string: ["«string».reverse().reverse()", "«list»[j % 8]", "(«string» + string(j))"],
  dyn: [
    ...["«map».a", "«map»[«string»]", "«list»[«int»]", "(«bool» ? «dyn» : «dyn»)", "same(«dyn»)", "later(«dyn»)"],
    ...["cel.bind(x, «dyn», «dyn»)", `[«dyn»]${".map(x, [x, x])".repeat(8)}`, "toString(«dyn»)", "math.least(«list»)"],
    ...["single_any", "single_value", "single_struct", "list_value", "map_int64_int64", "map_string_string"].flatMap(
      (field) => [`TestAllTypes{${field}: «dyn»}`, `TestAllTypes{${field}: «dyn»}.${field}`],
    ),
    ...["repeated_string", "repeated_int64", "repeated_any"].map((field) => `TestAllTypes{${field}: «list»}`),
    "TestAllTypes{single_any: TestAllTypes{map_int64_int64: {1023: j, 2500: j}}}.single_any",
  ],
  bool: [
    ...["(«bool» || «bool»)", "(«bool» && «bool»)", "has(«map».a)", "(«dyn» in «list»)", "(«dyn» in «map»)"],
    ...["all", "exists", "exists_one"].flatMap((macro) => [
      `«list».${macro}(x, «bool»)`,
      `«map».${macro}(k, x, «bool»)`,
    ]),
  ],
  list: [
    ...["[«dyn»]", "[«dyn», «dyn»]", "«list».map(x, «dyn»)", "«list».filter(x, «bool»)", "«list».sortBy(x, «dyn»)"],
    "«list».map(x, x.reverse().reverse())",
    "«map».transformList(k, x, «dyn»)",
  ],
  map: [
    ...["{«string»: «dyn»}", "{«int»: «dyn»}", "{'1023': «dyn», '2500': j}", "«map».transformMap(k, x, «dyn»)"],
    ...["«list».transformMapEntry(k, x, {x: k})", "«list».transformMapEntry(k, x, {uint(x): k})"],
    "«list».transformMap(k, x, «dyn»)",
  ],
  optional_type: ["«map».?a", "x.?a.?b.?c", "«list»[?«int»]", "«optional_type».optMap(x, «dyn»)"],
};

function typeOf(text) {
  const head = /[\w.]+/.exec(text.replace(/^this /, ""))[0];
  return /^[A-Z]$/.test(head) ? "dyn" : head.replace(/^google\.protobuf\.(\w+)$/, (_, name) => name.toLowerCase());
}

/** Every declared overload becomes a form, so that a new function is searched as soon as it exists. */
function addOverload({ signature, isMethod }) {
  const [, name, params, result] = /^([^(]*)\((.*)\): (.+)$/.exec(signature) ?? [];
  if (!name || name.includes("[") || (name.startsWith("@") && name !== "@in")) return;
  let flat = params;
  while (flat.includes("(")) flat = flat.replace(/\([^()]*\)/g, "");
  const holes = flat === "" ? [] : flat.split(", ").map((param) => `«${typeOf(param.replace("...", ""))}»`);
  let form = isMethod ? `${holes[0]}.${name}(${holes.slice(1).join(", ")})` : `${name}(${holes.join(", ")})`;
  if (name === "@in") form = `(${holes.join(" in ")})`;
  else if (/^_\W|^\W_/.test(name)) form = `(${name.replace(/_/g, () => holes.shift())})`;
  (FORMS[typeOf(result)] ??= []).push(form);
}

for (const { overloads } of baseEnv.listFunctions()) overloads.forEach(addOverload);
const ALL_FORMS = Object.values(FORMS).flat();

function leafOf(choose, type) {
  if (choose.oneIn(12)) return "x";
  const shapes = SHAPES[type];
  if (!shapes || choose.oneIn(3)) return LEAVES[type] && choose.pick(LEAVES[type]);
  return `${choose.pick(Object.keys(shapes))}_${choose.pick(SIZES)}`;
}

/** A type without leaves, such as a URL, comes from a function whatever the depth. */
export function grow(choose, type, depth) {
  const concrete = type === "dyn" ? choose.pick(COMMON) : type;
  const leaf = depth <= 0 ? leafOf(choose, concrete) : undefined;
  const forms = type === "dyn" && choose.oneIn(2) ? ALL_FORMS : FORMS[choose.oneIn(5) ? "dyn" : concrete];
  const form = leaf ?? (depth < -2 || !forms ? "x" : choose.pick(forms));
  const operands = [...form.matchAll(HOLE)].map(([, inner]) => grow(choose, inner, depth - 1 - choose.below(2)));
  return { type, form, operands };
}

export function sourceOf({ form, operands }) {
  let next = 0;
  return form.replace(HOLE, () => sourceOf(operands[next++]));
}

const nodesOf = (tree) => [tree, ...tree.operands.flatMap(nodesOf)];

function replaced(tree, target, replacement) {
  if (tree === target) return { ...replacement, type: target.type };
  return { ...tree, operands: tree.operands.map((operand) => replaced(operand, target, replacement)) };
}

function changed(choose, node, mate) {
  const way = choose.below(6);
  if (way === 0) return choose.pick(nodesOf(mate));
  if (way === 1) return choose.pick(nodesOf(node));
  if (way === 2 && /[a-z]_\d/.test(node.form))
    return { ...node, form: node.form.replace(/(?<=[a-z]_)\d+\b/g, () => choose.pick(SIZES)) };
  if (way !== 3) return grow(choose, node.type, choose.below(2));
  const wrapper = grow(choose, node.type, 1);
  return wrapper.operands.length === 0 ? wrapper : replaced(wrapper, choose.pick(wrapper.operands), node);
}

/** A copy with one part changed: grown anew, resized, wrapped, unwrapped, or taken from `mate`. */
export function mutate(choose, tree, mate) {
  const node = choose.pick(nodesOf(tree));
  const child = replaced(tree, node, changed(choose, node, mate));
  return nodesOf(child).length > MAX_NODES ? tree : child;
}
