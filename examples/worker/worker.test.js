// Serves the bundle that `npm run build` made, in workerd.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { Miniflare } from "miniflare";

const config = JSON.parse(readFileSync("wrangler.json", "utf8"));
const miniflare = new Miniflare({
  cf: false,
  compatibilityDate: config.compatibility_date,
  bindings: config.vars,
  modules: true,
  modulesRules: [{ type: "CompiledWasm", include: ["**/*.wasm"] }],
  scriptPath: "dist/worker.js",
});
after(() => miniflare.dispose());

for (const [key, method, path, status, body] of [
  [undefined, "GET", "/public/logo.svg", 200, { allowedBy: ["allow-public"] }],
  [undefined, "GET", "/teams/docs/pages/42", 403, { deniedBy: [] }],
  [undefined, "GET", "/teams//pages/42", 403, { deniedBy: [] }],
  ["constructor", "GET", "/teams/docs/pages/42", 403, { deniedBy: [] }],
  ["demo-reader", "GET", "/teams/docs/pages/42", 200, { allowedBy: ["allow-team-read"] }],
  ["demo-reader", "PUT", "/teams/docs/pages/42", 403, { deniedBy: [] }],
  ["demo-editor", "PUT", "/teams/docs/pages/42", 200, { allowedBy: ["allow-team-write"] }],
  ["demo-editor", "PUT", "/teams/docs/pages/all", 403, { deniedBy: [] }],
  ["demo-editor", "PUT", "/teams/ops/pages/42", 403, { deniedBy: [] }],
  ["demo-admin", "GET", "/teams/docs/pages?limit=100", 200, { allowedBy: ["allow-admin"] }],
  ["demo-admin", "GET", "/teams/docs/pages?limit=101", 403, { deniedBy: ["deny-large-page"] }],
  ["demo-admin", "GET", "/teams/docs/pages?limit=many", 403, { deniedBy: ["deny-large-page"] }],
]) {
  test(`${method} ${path} with ${key ?? "no key"} is ${status}`, async () => {
    const headers = key ? { Authorization: `Bearer ${key}` } : {};
    const response = await miniflare.dispatchFetch(`http://localhost${path}`, { method, headers });
    assert.deepEqual([response.status, await response.json()], [status, body]);
  });
}

test("the bundle has no checker and no regex compiler", () => {
  assert.doesNotMatch(readFileSync("dist/worker.js", "utf8"), /undeclared_reference|error parsing regexp/);
});
