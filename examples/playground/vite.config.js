export default {
  // A relative base lets the built pages be served from any folder.
  base: "./",
  // cel-wasm is a link to the repository's root, which has copies of its own. CodeMirror works with only one.
  resolve: { dedupe: ["@codemirror/autocomplete", "@codemirror/lint", "@codemirror/state", "@codemirror/view"] },
  build: { chunkSizeWarningLimit: 5000, rolldownOptions: { input: ["index.html", "monaco.html"] } },
};
