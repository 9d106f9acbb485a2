// What `toSql` writes and what it refuses, with no database.
import { CelLimitError, Env, compile } from "cel-wasm";
import { bindings, network, optionals, strings } from "cel-wasm/ext";
import { load } from "cel-wasm/runtime";
import { CelSqlError, toSql } from "cel-wasm/sql";
import { describe, expect, test } from "vitest";

const columns = {
  "doc.size": "int",
  "doc.score": "double",
  "doc.owner": { column: "owner_id", type: "string" },
  "doc.note": "string?",
  "doc.public": "boolean",
  "doc.tags": { column: ["d", "tags"], type: "list(string)" },
  "doc.meta.kind": "string",
  "doc.blob": "bytes",
};
const env = new Env({
  extensions: [strings, bindings, optionals, network],
  functions: {
    "quota(string): int": (name) => name.length,
    "fails(dyn): bool": { impl: (value) => value instanceof Error, nonStrict: true },
    "tenant(): int": function () {
      return this.context.tenant;
    },
  },
});
const translate = (source, variables, options) =>
  toSql(env.compile(source), variables, { dialect: "postgres", columns, ...options });

function refusalOf(act) {
  try {
    act();
  } catch (thrown) {
    if (thrown instanceof CelSqlError) return thrown;
    throw thrown;
  }
  throw new Error("it was translated");
}

describe("the text", () => {
  test.each([
    ["doc.size > 2 && !doc.public", '("size" > $1::bigint AND NOT "public")', "(`size` > ? AND `public` = 0)", [2]],
    ["!(doc.size < 2.5)", '("size" > $1::bigint)', "(`size` > ?)", [2]],
    ["doc.note == null", '("note" IS NULL)', "(`note` IS NULL)", []],
    ["has(doc.meta.kind)", '("kind" IS NOT NULL)', "(`kind` IS NOT NULL)", []],
    ["size(doc.tags) == 0", '(cardinality("d"."tags") = $1::bigint)', "(json_array_length(`d`.`tags`) = ?)", [0]],
    ["true || doc.public", "TRUE", "1", []],
    ["missing.key && doc.public", "FALSE", "0", []],
  ])("of %s", (source, postgres, sqlite, params) => {
    expect(translate(source)).toEqual({ sql: postgres, params });
    expect(translate(source, {}, { dialect: "sqlite" })).toEqual({ sql: sqlite, params });
  });

  test("has parameters that every driver takes", () => {
    const known = { big: 2n ** 60n, infinite: Infinity, yes: true };
    const source = "doc.size == big || doc.score < infinite || doc.public == yes";
    expect(translate(source, known).params).toEqual(["1152921504606846976", "Infinity"]);
    expect(translate(source, known, { dialect: "sqlite" }).params).toEqual(["1152921504606846976"]);
  });
});

describe("what is known", () => {
  test("is evaluated first, with host functions, their context and a resolver", () => {
    const source = "doc.size < quota(user.name.upperAscii()) + tenant() && user.name.matches('^a')";
    const asked = [];
    const resolver = (name) => (asked.push(name), { name: "ada" });
    expect(translate(source, resolver, { context: { tenant: 10n } })).toEqual({
      sql: '("size" < $1::bigint)',
      params: [13],
    });
    expect(asked).toEqual(["user"]);
  });

  test("is evaluated for each element of a known list", () => {
    const teams = [{ names: ["x", "bb"] }, { names: ["ccc"] }];
    const source = "teams.exists(t, t.names.filter(n, n != 'x').exists(n, doc.size == quota(n)))";
    expect(translate(source, { teams })).toEqual({ sql: '("size" = ANY($1::bigint[]))', params: [["2", "3"]] });
  });

  test("reaches a host function that takes errors", () => {
    expect(translate("[{}].all(m, fails(m.key) && doc.public)").sql).toBe('"public"');
  });

  test("can make a part that has no translation needless", () => {
    const source = "doc.owner.matches('a') || admin";
    expect(translate(source, { admin: true }).sql).toBe("TRUE");
    expect(() => translate(source, { admin: false })).toThrow(CelSqlError);
  });

  test("can name a column, but only one of columns", () => {
    expect(translate("doc[key] > 1", { key: "size" }).sql).toBe('("size" > $1::bigint)');
    for (const key of ["secret", "__proto__", "meta.kind"])
      expect(() => translate("doc[key] > 1", { key })).toThrow(/has no column/);
  });

  test("does not include a value given for the row", () => {
    expect(translate("doc.public", { doc: { public: true } }).sql).toBe('"public"');
  });

  test("runs under the limits", () => {
    const act = () =>
      translate("ids.exists(a, doc.size > a)", { ids: Array(1000).fill(1) }, { limits: { cost: 5000 } });
    expect(act).toThrow(CelLimitError);
  });
});

test("a loaded program is translated too", () => {
  const program = load(compile("doc.size > limit").serialize());
  expect(toSql(program, { limit: 3 }, { dialect: "sqlite", columns })).toEqual({ sql: "(`size` > ?)", params: [3] });
});

test("one program can be translated with different row variables", () => {
  const program = compile("a < b");
  const sqlOf = (known, row) => toSql(program, known, { dialect: "sqlite", columns: { [row]: "int" } }).sql;
  expect([sqlOf({ b: 1 }, "a"), sqlOf({ a: 1 }, "b")]).toEqual(["(`a` < ?)", "(`b` > ?)"]);
});

test("a variable with a dotted name is the row only if a column lies in it", () => {
  const program = new Env({ variables: { "request.doc": "dyn", "request.level": "int" } }).compile(
    "request.doc.level < request.level",
  );
  const filter = toSql(program, { "request.level": 2 }, { dialect: "sqlite", columns: { "request.doc.level": "int" } });
  expect(filter).toEqual({ sql: "(`level` < ?)", params: [2] });
});

describe("a refusal", () => {
  test.each([
    ["doc.public && doc.secret == 1", "doc.secret", /doc\.secret has no column/],
    ["has(doc.meta)", "has(doc.meta)", /doc\.meta has no column of its own/],
    ["doc.meta == null", "doc.meta == null", /doc\.meta has no column of its own/],
    ["doc.public || doc.owner.matches('^a')", "doc.owner.matches('^a')", /pattern/],
    ["doc.owner.lowerAscii() == 'a'", "doc.owner.lowerAscii()", /lowerAscii.*no translation/],
    ["quota(doc.owner) > 1", "quota(doc.owner)", /host function/],
    ["int(doc.owner) > 1", "int(doc.owner)", /converting/],
    ["doc.tags[0] == 'a'", "doc.tags[0]", /indexed/],
    ["doc[doc.owner] == 1", "doc[doc.owner]", /known string/],
    ["doc.tags == [doc.owner]", "doc.tags == [doc.owner]", /two lists/],
    ["fails(missing + doc.size)", "fails(missing + doc.size)", /host function/],
    ["size(doc.tags.filter(t, t == 'a')) > 1", "doc.tags.filter(t, t == 'a')", /only exists and all/],
    ["doc.score % doc.score == 0", "doc.score % doc.score", /uint/],
    ["doc.owner + '\\x00' == 'a'", "doc.owner + '\\x00'", /NUL/],
    ["doc.blob == b'a'", "doc.blob", /bytes/],
    ["doc.size + 1", "doc.size + 1", /must give a bool/],
  ])("of %s points at %s", (source, part, summary) => {
    const error = refusalOf(() => translate(source));
    expect(source.slice(error.start, error.end)).toBe(part);
    expect(error.summary).toMatch(summary);
    expect(error).toMatchObject({ name: "CelSqlError", line: 1, column: error.start + 1 });
    expect(error.message).toContain(source);
  });

  test("meets an operator that the host overloads for these types", () => {
    const own = new Env({ functions: { "_*_(string, int): string": (text, times) => text.repeat(Number(times)) } });
    const options = { dialect: "postgres", columns };
    expect(() => toSql(own.compile("doc.owner * 2 == 'aa'"), {}, options)).toThrow(/host function/);
    expect(toSql(own.compile("doc.size * 2 == 4"), {}, options).params).toEqual([2, 4]);
  });

  test.each([
    [{ size: "double" }, "doc.size > 1.0"],
    [{ note: "string" }, "doc.note == 'a'"],
    [{ tags: "list(int)" }, "1 in doc.tags"],
  ])("meets a column that the Env declares as %j", (doc, source) => {
    const program = new Env({ variables: { doc } }).compile(source);
    expect(refusalOf(() => toSql(program, {}, { dialect: "postgres", columns })).summary).toMatch(/is declared as/);
  });

  const repeat = (count, seed, wrap) => Array.from({ length: count }, (_, i) => i).reduce(wrap, seed);
  test.each([
    ["loops that multiply", "postgres", repeat(13, "doc.size > v0", (e, i) => `[1, 2].all(v${i}, ${e})`), /too long/],
    [
      "a string that doubles",
      "postgres",
      `cel.bind(v, doc.owner, ${repeat(40, "v == ''", (e) => `cel.bind(v, v + v, ${e})`)})`,
      /joins/,
    ],
    [
      "types that multiply",
      "postgres",
      `cel.bind(v, doc.size, ${repeat(40, "v == 1", (e) => `cel.bind(v, doc.public ? dyn(v) : doc.size > 1 ? dyn('') : v, ${e})`)})`,
      /mixes types/,
    ],
    ["depth", "sqlite", `${repeat(100, "doc.size", (e) => `${e} + 1`)} > 0`, /nested/],
    ["depth", "postgres", `${repeat(60, "doc.size", (e) => `${e} + 1`)} > 0`, /nested/],
    ["length", "sqlite", "texts.exists(t, doc.owner.contains(t))", /longer/],
    ["instructions", "sqlite", "few.all(t, doc.owner > t || doc.public)", /more operations/],
    ["fractions", "sqlite", "doc.score in fractions", /100 parameters/],
  ])("meets too much of %s in %s", (_, dialect, source, summary) => {
    const known = {
      few: Array(1200).fill("a"),
      texts: Array(4000).fill("a"),
      fractions: Array.from({ length: 101 }, (_, i) => i + 0.5),
    };
    expect(refusalOf(() => translate(source, known, { dialect })).summary).toMatch(summary);
  });

  test("meets more named values than a SELECT has columns", () => {
    const source = `1 in [${Array(101).fill("doc.size / 2 % doc.size")}]`;
    expect(refusalOf(() => translate(source, {}, { dialect: "sqlite" })).summary).toMatch(/columns/);
  });

  test("meets a known map that finds more than its keys", () => {
    class Roles {
      reader = true;
      get admin() {
        return true;
      }
    }
    const summaryOf = (map) => refusalOf(() => translate("!(doc.owner in map)", { map })).summary;
    expect(summaryOf(new Headers({ 1: "a", Accept: "a" }))).toMatch(/any case/);
    expect(summaryOf(new Roles())).toMatch(/admin.* is an undeclared getter/);
    for (const map of [{ a: 1, A: 1 }, new Map([["a", 1]]), new URLSearchParams("a=1"), new URL("https://a.test")])
      expect(translate("doc.owner in map", { map }).params).toHaveLength(1);
  });

  test("counts the parameters before the first", () => {
    expect(() => translate("doc.size > 1", {}, { firstParameter: 40_000 })).toThrow(/parameters/);
    expect(() => translate("doc.size > 1", {}, { dialect: "sqlite", firstParameter: 101 })).toThrow(/parameters/);
  });
});

test.each([
  [{ dialect: "mysql" }, /dialect must be/],
  [{ firstParameter: 0 }, /firstParameter/],
  [{ column: {} }, /no option "column"/],
  [{ columns: undefined }, /columns must be an object/],
  [{ columns: {} }, /at least one/],
  [{ columns: { "doc.": "int" } }, /not a path/],
  [{ columns: { "doc.*": "int" } }, /cannot have a \*/],
  [{ columns: { "doc.a": "integer" } }, /columns\["doc.a"\].*unknown type/],
  [{ columns: { "doc.a": { column: "a" } } }, /expected a type string/],
  [{ columns: { "doc.a": { name: "a", type: "int" } } }, /no option "name"/],
  [{ columns: { "doc.a": { column: ["t", ""], type: "int" } } }, /must be a name/],
  [{ columns: { "doc.a": "int", 'doc["a"]': "int" } }, /twice/],
  [{ columns: { "doc.a": "int", "doc.a.b": "int" } }, /path inside it/],
])("the options %j are a TypeError", (options, message) => {
  expect(() => translate("true", {}, options)).toThrow(TypeError);
  expect(() => translate("true", {}, options)).toThrow(message);
});
