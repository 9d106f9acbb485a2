// Makes dist/commonjs/, for Jest and for a Node that cannot `require` an ES module.
//
// Classes and the VM's state belong to a copy, so a process must get the same copy from `import` and from `require`.
// The conditions of each entry in package.json see to that:
//
//   module, workerd   A bundler takes the ES modules for both.
//   module-sync       So does a Node that can require them.
//   require           Any other `require` takes NAME.cjs.
//   node-addons       Any other `import` by Node or Jest takes NAME.mjs, which exports the CommonJS copy.
//                     This is not `node`, which bundlers also set, and they could not shake that copy.
import { transform } from "esbuild";
import { ENTRIES } from "./entries.js";

const SPECIFIERS = { "#platform": "./platform-default.cjs", "#re2js": "re2js" };

/** For jsdom, Jest resolves `yaml` to ES modules, and cannot run them. The package's folder leads to its CommonJS. */
const REQUIRE_YAML = `function requireYaml() {
  try {
    return require("yaml");
  } catch {
    return module.require(require.resolve("yaml/package.json").slice(0, -"/package.json".length));
  }
}
`;

/** Some tools resolve without `module-sync` and then load with Node. Only Node's own `require` has `extensions`. */
const requiredEntry = (entry) => `"use strict";
const canRequireModules = globalThis.process?.features?.require_module && require.extensions?.[".js"];
module.exports = canRequireModules ? module.require("../${entry}.js") : require("./lib/${entry}.cjs");
`;

function importedEntry(entry, text) {
  // CodeMirror fails if it is loaded twice, so this entry point must import it as its caller does.
  if (text.includes('from "@codemirror/')) return text.replace(/ from "\.\/([\w-]+)\.js"/g, ' from "./lib/$1.cjs"');
  const names = /^export \{([^}]*)\};\n$/m.exec(text.slice(text.lastIndexOf("\nexport {")))?.[1] ?? "";
  return `export {${names.replace(/\S+ as /g, "")}} from "./lib/${entry}.cjs";\n`;
}

async function asCommonJs(text) {
  const { code } = await transform(text, { format: "cjs", platform: "node", banner: '"use strict";' });
  const linked = code
    .replace(/\brequire\("(#\w+)"\)/g, (_, specifier) => `require("${SPECIFIERS[specifier]}")`)
    .replace(/\brequire\("(\.\/[\w-]+)\.js"\)/g, 'require("$1.cjs")');
  return linked.includes('require("yaml")')
    ? linked.replaceAll('require("yaml")', "requireYaml()") + REQUIRE_YAML
    : linked;
}

/** Takes and gives the text of each file, by its path in dist/. */
export async function commonJsCopy(modules) {
  const files = {};
  for (const [name, text] of Object.entries(modules))
    files[`commonjs/lib/${name.replace(/\.js$/, ".cjs")}`] = await asCommonJs(text);
  for (const entry of Object.keys(ENTRIES)) {
    files[`commonjs/${entry}.cjs`] = requiredEntry(entry);
    files[`commonjs/${entry}.mjs`] = importedEntry(entry, modules[`${entry}.js`]);
  }
  return files;
}
