import { Env } from "cel-wasm";
import { highlight, hover, signatureHelp } from "cel-wasm/editor";
import { bindings, comprehensions, encoders, lists, math, optionals, regex, sets, strings } from "cel-wasm/ext";
import { times } from "../inputs.js";
import { compare, inTurn } from "../measure.js";
import { duration, table } from "../table.js";

const LENGTH = 2000;
const TARGET_NS = 5e6;

/** As many of the parts as bring the text to its length. */
function filled(start, part, end) {
  let text = start;
  for (let i = 0; text.length + end.length < LENGTH; i++) text += part(i);
  return text + end;
}

/** Each is unfinished, and ends inside a call, in the name of a field. */
const SOURCES = {
  "many conditions": filled(
    "",
    (i) => `users.exists(u, u.field${i} == 'a${i}' && u.age > ${i}) ||\n`,
    "users.all(u, user.name.startsWith(u.name",
  ),
  // Here the type at the end depends on all that comes before it.
  "one chain": filled("users", (i) => `\n.filter(u, u.field${i}.size() > ${i})`, ".all(u, u.name.startsWith(u.name"),
};

export async function editor() {
  const fields = { name: "string", age: "int", ...Object.fromEntries(times(100, (i) => [`field${i}`, "string"])) };
  const env = new Env({
    variables: { user: "User", users: "list(User)" },
    types: { User: { fields } },
    extensions: [bindings, comprehensions, encoders, lists, math, optionals, regex, sets, strings],
  });
  const calls = {
    hover: (source) => hover(env, source, source.length - 1)?.type === "string",
    "complete a member": (source) => env.complete(source, source.length - "name".length).items.length > 100,
    "complete a name": (source) => env.complete(source, source.length - "u.name".length).items[0].name === "u",
    signatureHelp: (source) => signatureHelp(env, source, source.length)?.activeParameter === 0,
    highlight: (source) => highlight(source, env).at(-1).kind === "field",
  };
  const rows = await inTurn(Object.entries(calls), async ([name, run]) => {
    const found = await inTurn(Object.values(SOURCES), async (source) => {
      if (!run(source)) throw new Error(`${name} gives a wrong answer`);
      return (await compare(name, { run }, [source])).run;
    });
    return [name, ...found.map(duration), duration(TARGET_NS), Math.max(...found) < TARGET_NS ? "yes" : "NO"];
  });
  return table(["Editor, 2,000 characters", ...Object.keys(SOURCES), "target", "met"], rows);
}
