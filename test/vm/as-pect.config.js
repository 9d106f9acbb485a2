/** The units under test need no host. One that asks for it, to end an evaluation say, throws. */
function refusingHost(binary) {
  const imports = WebAssembly.Module.imports(new WebAssembly.Module(binary));
  const refuse = (name) => () => {
    throw new Error(`host.${name}`);
  };
  return Object.fromEntries(imports.map(({ name }) => [name, refuse(name)]));
}

export default {
  entries: ["test/vm/*.spec.ts"],
  include: [],
  disclude: [/node_modules/],
  instantiate: (memory, createImports, instantiate, binary) =>
    instantiate(binary, createImports({ env: { memory }, host: refusingHost(binary) })),
};
