// `require` and `import` must give the same copy of every entry point, so that all they make works together.
const assert = require("node:assert/strict");
const { exports: entries } = require("cel-wasm/package.json");

async function main() {
  for (const entry of Object.keys(entries).filter((path) => !/\.(?:wasm|json)$/.test(path))) {
    const name = `cel-wasm${entry.slice(1)}`;
    const [required, imported] = [require(name), await import(name)];
    assert.deepEqual(Object.keys(required).sort(), Object.keys(imported), name);
    // CodeMirror has two copies itself, and each needs an adapter that uses it.
    if (entry !== "./codemirror") for (const key in imported) assert.equal(required[key], imported[key], key);
  }

  const { CelEvalError, Env, Uint } = require("cel-wasm");
  const { compile } = await import("cel-wasm");
  const { strings } = await import("cel-wasm/ext");
  assert.equal(compile("x + 1u == 3u").evaluate({ x: new Uint(2) }), true);
  assert.throws(() => compile("x").evaluate(), CelEvalError);

  const env = new Env({ extensions: [strings] });
  assert.ok(
    (await import("@codemirror/state")).EditorState.create({
      extensions: (await import("cel-wasm/codemirror")).celLanguage(env),
    }),
  );
  assert.ok(
    require("@codemirror/state").EditorState.create({ extensions: require("cel-wasm/codemirror").celLanguage(env) }),
  );
  console.log(JSON.stringify(env.compile("name.upperAscii()").evaluate({ name: "ada" })));
}

main();
