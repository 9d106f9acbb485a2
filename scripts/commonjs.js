// Makes dist/commonjs/, for Jest and for a Node that cannot `require` an ES module.
//
// Classes and the VM's state belong to a copy, so a process must get the same copy from `import` and from `require`:
// - A bundler takes the ES modules for both, by the condition `module` or `workerd`.
// - So does a Node that can require them, by `module-sync`.
// - Elsewhere `require` takes the CommonJS copy, and the ES modules hand out its values (see `withSharing`).
import { transform } from "esbuild";
import { ENTRIES } from "./entries.js";

/** CodeMirror fails if it is loaded twice, so its adapter stays in the caller's format, and shares only the chunks. */
const KEEPS_FORMAT = "codemirror";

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

/** Jest runs tests in a realm of their own, so a Buffer, or a Map from `structuredClone`, is no instance there. */
const BUILT_INS = ["ArrayBuffer", "Date", "Error", "Map", "Promise", "Set", "URL", "Uint8Array"];
const INSTANCE_TEST = new RegExp(` instanceof (${BUILT_INS.join("|")})\\b`, "g");
const ANY_REALM = `"use strict";
const isForeign = (value) => typeof value === "object" && !(value instanceof Object);
for (const name of ${JSON.stringify(BUILT_INS)}) {
  const [Class, tag] = [globalThis[name], \`[object \${name}]\`];
  exports[name] = {
    [Symbol.hasInstance]: (value) =>
      value instanceof Class || (isForeign(value) && Object.prototype.toString.call(value) === tag),
  };
}
`;

/** Some tools resolve without `module-sync` and then load with Node. Only Node's own `require` has `extensions`. */
const requiredEntry = (entry) => `"use strict";
const canRequireModules = globalThis.process?.features?.require_module && require.extensions?.[".js"];
module.exports = canRequireModules ? module.require("../${entry}.js") : require("./lib/${entry}.cjs");
`;

/** The two names of each item in a list such as `a, b as c`. */
const pairsIn = (list) => [...list.matchAll(/(\w+)(?: as (\w+))?/g)].map(([, from, to = from]) => [from, to]);

/** Declares each `[constant, name, own]` as the process's value of what `file` exports, so that bundlers can shake it. */
function sharedConstants(file, constants) {
  const share = `share$${file.replace(/\W/g, "")}`;
  const lines = constants.map(
    ([constant, name, own]) => `const ${constant} = /* @__PURE__ */ ${share}("${name}", ${own});\n`,
  );
  return `const ${share} = /* @__PURE__ */ sharing("./commonjs/${file}.cjs");\n${lines.join("")}`;
}

function withSharedExports(entry, text) {
  return text.replace(/^export \{([^}]*)\};\n/m, (_, list) => {
    const pairs = pairsIn(list);
    const constants = sharedConstants(
      entry,
      pairs.map(([local, name]) => [`${name}$`, name, local]),
    );
    return `${constants}export { ${pairs.map(([, name]) => `${name}$ as ${name}`).join(", ")} };\n`;
  });
}

function withSharedImports(text) {
  return text.replace(/^import \{([^}]*)\} from "\.\/([\w-]+)\.js";\n/gm, (_, list, chunk) => {
    const pairs = pairsIn(list);
    const constants = sharedConstants(
      `lib/${chunk}`,
      pairs.map(([name, local]) => [local, name, `${local}$`]),
    );
    return `import { ${pairs.map(([name, local]) => `${name} as ${local}$`).join(", ")} } from "./${chunk}.js";\n${constants}`;
  });
}

/** Makes an ES entry point ask the platform's `sharing` which copy the process uses. */
export function withSharing(entry, text) {
  const shared = entry === KEEPS_FORMAT ? withSharedImports(text) : withSharedExports(entry, text);
  return `import { sharing } from "#platform";\n${shared}`;
}

async function asCommonJs(text) {
  const tolerant = text.replace(INSTANCE_TEST, " instanceof anyRealm.$1");
  const { code } = await transform(tolerant, { format: "cjs", platform: "node" });
  const linked = code
    .replace(/\brequire\("(#\w+)"\)/g, (_, specifier) => `require("${SPECIFIERS[specifier]}")`)
    .replace(/\brequire\("(\.\/[\w-]+)\.js"\)/g, 'require("$1.cjs")')
    .replaceAll('require("yaml")', "requireYaml()");
  return [
    '"use strict";\n',
    tolerant === text ? "" : 'const anyRealm = require("./any-realm.cjs");\n',
    linked.includes("requireYaml()") ? REQUIRE_YAML : "",
    linked,
  ].join("");
}

/** Takes and gives the text of each file, by its path in dist/. */
export async function commonJsCopy(modules) {
  const files = { "commonjs/lib/any-realm.cjs": ANY_REALM };
  for (const [file, text] of Object.entries(modules)) {
    const [name, code] = [file.replace(/\.js$/, ""), await asCommonJs(text)];
    if (name === KEEPS_FORMAT) {
      // `imports` in package.json chooses the format of these chunks.
      files[`commonjs/${name}.cjs`] = code
        .replace(/"\.\/(chunk-\w+)\.cjs"/g, '"#$1"')
        .replaceAll('require("./', 'require("./lib/');
    } else {
      files[`commonjs/lib/${name}.cjs`] = code;
      if (name in ENTRIES) files[`commonjs/${name}.cjs`] = requiredEntry(name);
    }
  }
  return files;
}
