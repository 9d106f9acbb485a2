// Class instances mean in the libraries, templates, `partial` and `explain` what they mean in an expression.
import { TestAllTypesSchema } from "@bufbuild/cel-spec/cel/expr/conformance/proto3/test_all_types_pb.js";
import { createRegistry } from "@bufbuild/protobuf";
import { Env } from "cel-wasm";
import { encoders, helpers, kubernetes, transforms } from "cel-wasm/ext";
import { protobuf } from "cel-wasm/protobuf";
import { expect, test } from "vitest";

class Id {
  #hex = "ab";
  get hex() {
    return this.#hex;
  }
}

class Row {
  name = "ada";
  get banned() {
    return true;
  }
}

class Money {
  note = "<b>";
  toJSON() {
    return 2.5;
  }
}

class Card {
  label = "gold";
  number = "1234";
  toJSON() {
    return this.number;
  }
}

const env = new Env({
  container: "cel.expr.conformance.proto3",
  extensions: [encoders, helpers, kubernetes, transforms, protobuf(createRegistry(TestAllTypesSchema))],
  adapters: [{ instanceOf: Money, read: (money) => money.toJSON() }],
  types: { Card: { instanceOf: Card, fields: { label: "string" } } },
});
const values = {
  set: new Set([1, 2]),
  floats: Float64Array.of(1, 3),
  headers: new Headers({ "X-Id": "<7>" }),
  url: new URL("https://a.test/x?p=1&q=2"),
  id: new Id(),
  row: new Row(),
  money: new Money(),
  card: new Card(),
};
// Under `x` the VM does not meet them, so the tools must read them themselves.
const input = { ...values, x: values, lists: { money: [values.money], url: [values.url], id: [values.id] } };

test.each([
  ["jsonEncode([set, floats, headers, url])", '[[1,2],[1,3],{"x-id":"<7>"},"https://a.test/x?p=1&q=2"]'],
  ["json.encode(lists.money) + json.encode(card)", '[2.5]{"label":"gold"}'],
  ["[lists.id.indexOf(id), lists.id.indexOf(dyn(null)), lists.money.indexOf(2.5)]", [0n, -1n, 0n]],
  ["toString(url)", values.url.href],
  ["[get(x, 'headers.X-ID'), get(x, 'url.searchParams.q'), get(x, 'set.1'), get(x, 'money')]", ["<7>", "2", 2, 2.5]],
  ["tpl('{url} {url.pathname} {money}', x)", `${values.url.href} /x 2.5`],
  ["[math_mean(floats), math_max(lists.money), max(set)]", [2, 2.5, 2]],
  ["merge(headers, {'a': 'b'})", { "x-id": "<7>", a: "b" }],
  ["url_params('/', url.searchParams)", "/?p=1&q=2"],
  ["TestAllTypes{single_value: lists.money}.single_value", [2.5]],
  ["TestAllTypes{map_string_string: headers}.map_string_string", { "x-id": "<7>" }],
])("%s", (source, expected) => expect(env.compile(source).evaluate(input)).toEqual(expected));

test.each([
  ...["jsonEncode(lists.id)", "json.encode(id)", "toString(id)", "merge(id, {})", "first_non_empty(id, 1)"],
  ...["url_params('/', id)", "tpl('{id}', x)", "get(x, 'id.hex', 0)", "TestAllTypes{single_value: lists.id}"],
  ...["has(row, 'banned')", "pluck([row], 'banned')", "lists.id.indexOf({})", "lists.id.indexOf('ab')"],
])("%s names the class that it cannot read", (source) => {
  expect(env.compile(source).tryEvaluate(input).error?.summary).toMatch(/instance of (Id|Row)/);
});

test("in a template", () => {
  const render = (template, options) => env.compileTemplate(template, options).render(input);
  const { href } = values.url;
  const escaped = href.replace("&", "&amp;");
  expect(render(["{{ url }}", "at {{ url }}", "={{ set }} {{ money }}"])).toEqual([href, `at ${href}`, "=[1,2] 2.5"]);
  expect(render(["{{ url }}", "{{ lists.url }}", "{{ headers }}", "{{ lists.money }}"], { escape: "html" })).toEqual([
    escaped,
    [escaped],
    { "x-id": "&lt;7&gt;" },
    [2.5],
  ]);
  expect(() => render("id: {{ id }}")).toThrow(/instance of Id/);
  expect(() => render("{{ lists.id }}", { escape: "html" })).toThrow(/instance of Id/);
});

test.each([
  ["headers[u]", "X-ID"],
  ["[headers][0][u]", "X-ID"],
  ["string(u ? url : url)", true],
  ["u in row", "banned"],
  ["u == id", {}],
  ["u == lists.id", [{}]],
  ["u in set", 2],
  ["u * money", 2],
  ["u in lists.money", 2.5],
])("the residual of %s gives what the whole does", (source, u) => {
  const resultOf = ({ ok, value }) => (ok ? value : "an error");
  const program = env.compile(source);
  const { residual, bindings } = program.partial(input, { unknown: ["u"] });
  expect(resultOf(env.compile(residual).tryEvaluate({ ...bindings, u }))).toEqual(
    resultOf(program.tryEvaluate({ ...input, u })),
  );
});

test("an unknown header is unknown in any case", () => {
  expect(env.compile("'X-Role' in headers").partial(input, { unknown: ["headers['x-role']"] }).known).toBe(false);
});

test("a binding has the declared fields of a Request, and the rows of a Set", () => {
  const variables = { request: { method: "string" }, rows: "list(Named)", u: "dyn" };
  const typed = env.extend({ variables, types: { Named: { fields: { banned: "bool" } } } });
  const known = { request: new Request(values.url), rows: new Set([values.row]) };
  const { bindings } = typed.compile("[dyn(request), rows] == u").partial(known, { unknown: ["u"] });
  expect(bindings).toStrictEqual({ request: { method: "GET" }, rows: [{ banned: true }] });
});

test.each([
  ["headers", '{"x-id": "<7>"}'],
  ["url", `URL("${values.url.href}")`],
  ["[id, card]", "[<an instance of Id>, <an instance of Card>]"],
  ["lists.money", "[<an instance of Money>]"],
  ["set", "[1, 2]"],
])("an explanation shows %s", (source, text) => {
  expect(String(env.compile(source).explain(input)).split("\n")[0]).toBe(`${source}  →  ${text}`);
});
