import { CompletionContext } from "@codemirror/autocomplete";
import { EditorState } from "@codemirror/state";
import { EditorView, showTooltip } from "@codemirror/view";
import { Env } from "cel-wasm";
import { celLanguage, formatCel } from "cel-wasm/codemirror";
import { highlight, hover, signatureHelp } from "cel-wasm/editor";
import { bindings, comprehensions, math, optionals, strings } from "cel-wasm/ext";
import { registerCel } from "cel-wasm/monaco";
import { fromSchema } from "cel-wasm/schema";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { hoverAt } from "../src/tools/editor/hover.js";
import { parametersOf, signatureHelpAt } from "../src/tools/editor/signature-help.js";
import { classify } from "../src/tools/editor/highlight.js";

const env = new Env({
  container: "acme",
  variables: {
    user: "User",
    users: "list(User)",
    boss: "User?",
    scores: "map(string, double)",
    request: { size: "int", "content-type": "string", peer: { ip: "string" } },
    "acme.region": "string",
  },
  constants: { limit: 10n },
  types: { User: { fields: { name: "string", tags: "list(string)", home: { city: "string" } } } },
  functions: { "geo.distance(double, double): double": { impl: () => 0, description: "In metres." } },
  descriptions: {
    user: "Who asks.",
    limit: "The most.",
    "acme.region": "Where it runs.",
    "request.peer.ip": "The caller.",
    "User.name": "In full.",
    "User.home.city": "A town.",
  },
  extensions: [bindings, comprehensions, math, optionals, strings],
});

/** `‸` marks the offset. */
const at = (ask, marked, inEnv = env) => ask(inEnv, marked.replace("‸", ""), marked.indexOf("‸"));

describe("highlight", () => {
  const kinds = (source, inEnv) =>
    highlight(source, inEnv)
      .filter(({ kind }) => kind !== "punctuation")
      .map(({ start, end, kind }) => `${source.slice(start, end)}:${kind}`)
      .join(" ");

  test.each([
    ["a.b in [1u, .5] // c", "a:variable b:field in:keyword 1u:number .5:number // c:comment"],
    ["'😀' + br'\\' == null", "'😀':string +:operator br'\\':string ==:operator null:keyword"],
    ["f(x).y.g()", "f:function x:variable y:field g:function"],
    ["a.?b.`c-d`.e", "a:variable ?:operator b:field `c-d`:field e:field"],
    ["a. // c\n b", "a:variable // c:comment b:field"],
    [
      "p.T{f: {k: 1}, ?g: v}",
      "p:namespace T:type f:field ::operator k:variable ::operator 1:number ?:operator g:field ::operator v:variable",
    ],
    ["'open\n+ x + '''a\nb", "'open:string +:operator x:variable +:operator '''a\nb:string"],
    ["# x => ` + 1", "#:invalid x:variable =>:invalid `:invalid +:operator 1:number"],
    ["a.`b", "a:variable `b:field"],
  ])("%j", (source, expected) => expect(kinds(source)).toBe(expected));

  test.each([
    ["users.all(u, has(u.name))", "users:variable all:macro u:variable has:macro u:variable name:field"],
    ["math.abs(limit)", "math:namespace abs:function limit:constant"],
    ["cel.bind(x, int, User)", "cel:namespace bind:macro x:variable int:type User:type"],
    ["acme.region.size()", "acme:namespace region:variable size:function"],
    ["user.limit + f().limit", "user:variable limit:field +:operator f:function limit:field"],
  ])("%j, with an Env", (source, expected) => expect(kinds(source, env)).toBe(expected));
});

describe("hover", () => {
  test.each([
    ["‸user.name", "User", "Who asks."],
    ["user‸.name", "User", "Who asks."],
    ["user.‸name", "string", "In full."],
    ["user.name‸", "string", "In full."],
    ["boss.na‸me", "string", "In full."],
    ["bo‸ss", "User?"],
    ["users[0].home.ci‸ty", "string", "A town."],
    ["user.?home.ci‸ty", "optional_type(string)", "A town."],
    ["request.peer.i‸p", "string", "The caller."],
    ["request.`content‸-type`", "string"],
    ["request.pe‸er.ip", "{ip: string}"],
    ["scores.an‸y", "double"],
    ["1 + li‸mit", "int", "The most."],
    ["reg‸ion", "string", "Where it runs."],
    [".acme.reg‸ion", "string", "Where it runs."],
    ["-1‸2 + 1", "int"],
    ["b'a‸'", "bytes"],
    ["Us‸er", "type(User)"],
    ["User{na‸me: ", "string", "In full."],
    ["has(user.na‸me)", "string", "In full."],
    ["users.exists(u, u.tags.all(t, ‸t", "string"],
    ["users.exists(‸u, ", "User"],
    ["users.map(user, us‸er)", "User"],
    ["scores.all(‸k, v, v > 0.0)", "string"],
    ["scores.all(k, ‸v, v > 0.0)", "double"],
    ["users.map(u, ‸u, 1)", "User"],
    ["cel.bind(‸x, [user.name], x)", "list(string)"],
    ["users.map(u, u.home)[0].ci‸ty", "string", "A town."],
    ["nobody + + 'open\n || (user. // c\n na‸me", "string", "In full."],
  ])("%j is %s", (marked, type, description) => {
    const found = at(hover, marked);
    expect([found.type, found.description]).toEqual([type, description]);
  });

  test("the span is the token's", () => {
    expect(at(hover, "'😀' + user.na‸me")).toStrictEqual({
      start: 12,
      end: 16,
      type: "string",
      description: "In full.",
    });
  });

  test.each([
    ["geo.dist‸ance(1.0, 2.0)", "double", ["geo.distance(double, double): double"]],
    ["geo.dist‸ance(1.0, ", "double", ["geo.distance(double, double): double"]],
    ["user.name.subs‸tring(1)", "string", ["substring(this string, int): string"]],
    ["users.m‸ap(u, u.name)", "list(string)", ["map(this, x, value)"]],
  ])("the call %j", (marked, type, signatures) => {
    expect(at(hover, marked)).toMatchObject({ type, signatures, description: expect.any(String) });
  });

  test.each([
    "‸",
    "1 ‸+ 2",
    "// us‸er",
    "nob‸ody",
    "user.sec‸ret",
    "nobody.na‸me",
    "ma‸th.abs(1)",
    "no‸pe()",
    "(1 +).a‸b",
  ])("%j has none", (marked) => expect(at(hover, marked)).toBeUndefined());

  test("without declarations a name is dyn", () => expect(at(hover, "a.‸b", new Env()).type).toBe("dyn"));

  test("a schema's descriptions reach hover and completion", () => {
    const item = { properties: { n: { type: "number", description: "A count." } } };
    const typed = new Env(fromSchema({ properties: { items: { items: item } } }));
    expect(at(hover, "items.all(i, i.‸n", typed)).toMatchObject({ type: "number", description: "A count." });
    expect(typed.complete("items[0].n").items[0]).toMatchObject({ name: "n", description: "A count." });
  });
});

describe("signatureHelp", () => {
  const distance = ["geo.distance(double, double): double"];
  test.each([
    ["geo.distance(‸", distance, 0],
    ["geo.distance(1.0,‸ 2.0)", distance, 1],
    ["geo.distance([1, 2][0], (1 + {1: 2, ‸", distance, 1],
    ["geo.distance(size('a,b'), ‸", distance, 1],
    ["user.name.endsWith('a, ‸b')", ["endsWith(this string, string): bool"], 0],
    ["users.all(u, u.name.endsWith(‸", ["endsWith(this string, string): bool"], 0],
    ["1.endsWith(‸", ["endsWith(this string, string): bool"], 0],
    [
      "user.name.substring(1, ‸",
      ["substring(this string, int, int): string", "substring(this string, int): string"],
      1,
    ],
    ["user.name.size(‸", ["size(this string): int"], 0],
    ["users.all(k, v, ‸", ["all(this, k, v, test)", "all(this, x, test)"], 2],
    ["has(‸", ["has(field)"], 0],
  ])("%j", (marked, signatures, activeParameter) => {
    expect(at(signatureHelp, marked)).toMatchObject({ signatures, activeParameter });
  });

  test.each(["‸", "size‸(", "size('a')‸", "(‸", "1 in (‸", "nope(‸"])("%j has none", (marked) => {
    expect(at(signatureHelp, marked)).toBeUndefined();
  });

  test.each([
    ["f(this map(string, int), map(A, B), int): int", 0, "map(A, B)"],
    ["f(int, ...list(int)): int", 5, "...list(int)"],
    ["all(this, x, test)", 1, "test"],
    ["f(): int", 0, undefined],
    ["f(int): list(int)", 1, undefined],
  ])("in %s, argument %i goes to %s", (signature, argument, parameter) => {
    const { spans, active } = parametersOf(signature, argument);
    expect(spans[active] && signature.slice(spans[active].start, spans[active].end)).toBe(parameter);
  });
});

describe("any input", () => {
  test("gives spans within the text, and raises nothing that has to be caught", () => {
    const compiler = Env.compilerOf(env);
    const piece = fc.constantFrom(
      ..."user users name . .? all( map( cel.bind( has( size( User{ x , : ( ) [ ] { } ' ''' \\ ` // \n = => @ 1 é \ud800".split(
        " ",
      ),
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 16 }), (pieces) => {
        const source = pieces.join("");
        let previous = 0;
        for (const { start, end } of classify(source, compiler.declarations)) {
          expect(previous <= start && start < end && end <= source.length).toBe(true);
          previous = end;
          const found = hoverAt(compiler, source, start);
          expect(!found || (found.start <= start && start <= found.end)).toBe(true);
          signatureHelpAt(compiler, source, end);
        }
      }),
      { seed: 14, numRuns: 500 },
    );
  });

  test("arguments of the wrong type give nothing", () => {
    for (const wrong of [undefined, null, 1n, Symbol(), {}]) {
      expect(highlight(wrong, wrong)).toEqual([]);
      expect([hover(env, wrong, 0), hover(wrong, "1", 0), signatureHelp(env, "size(", wrong)]).toEqual(
        Array(3).fill(undefined),
      );
      expect(env.complete(wrong, wrong).items).toEqual([]);
    }
  });

  test("a host's macro that makes a malformed tree gives nothing", () => {
    const broken = new Env({ macros: { "bad()": () => ({ kind: "select" }) } });
    expect(at(hover, "bad().‸a", broken)).toBeUndefined();
    expect(broken.complete("bad().").items).toEqual([]);
  });

  test("text past the limit is refused wherever the offset is", () => {
    const small = env.extend({ limits: { sourceLength: 20 } });
    const answers = (source) => [
      highlight(source, small).length > 0,
      hover(small, source, 6) !== undefined,
      signatureHelp(small, source, 6) !== undefined,
      small.complete(source, 6).items.length > 0,
    ];
    expect(answers("size(user".padEnd(20))).toEqual([true, true, true, true]);
    expect(answers("size(user".padEnd(21))).toEqual([false, false, false, false]);
    expect(highlight("a".repeat(100_001))).toEqual([]);
  });

  test.each(["users.all(u, ", "(", "a.", "`+", "'\n", "nobody||", "has(1 1,", "1 1,", "size(", "// \n"])(
    "%j, repeated up to the limit",
    (piece) => {
      const source = `[${piece.repeat(99_000 / piece.length)}].size(user`;
      expect(highlight(source, env).at(-1).end).toBe(source.length);
      for (const ask of [hover, signatureHelp]) expect(() => ask(env, source, source.length)).not.toThrow();
      expect(env.complete(source).end).toBe(source.length);
    },
  );

  test("a field that a record hides is never shown, even if it has a description", () => {
    const described = env.extend({ descriptions: { "User.secret": "marker", "request.secret": "marker" } });
    for (const owner of ["user", "request", "users[0]", "dyn(user)", "user.?home"]) {
      const shown = [described.complete(`${owner}.`), at(hover, `${owner}.‸secret`, described)];
      expect(JSON.stringify(shown)).not.toMatch(/secret|marker/);
    }
  });
});

// examples/playground drives both editors in a browser.
describe("the adapters", () => {
  const stateOf = (doc, inEnv = env, ...more) => EditorState.create({ doc, extensions: [celLanguage(inEnv), more] });

  test("a wrong argument is an error at once", () => {
    const monaco = { editor: {}, languages: { register() {} } };
    expect(() => celLanguage({})).toThrow("celLanguage takes an Env, not an object");
    expect(() => celLanguage(env, { expects: "bool" })).toThrow('has no option "expects"');
    expect(() => celLanguage(env, { expect: "boll" })).toThrow('unknown type "boll"');
    expect(() => registerCel(env, monaco)).toThrow("takes the module monaco-editor first");
    expect(() => registerCel(monaco)).toThrow("registerCel takes an Env");
    expect(() => registerCel(monaco, env, { language: 1 })).toThrow("option language");
  });

  test("CodeMirror completes through its language data, but not after a number", () => {
    function labels(doc) {
      const state = stateOf(doc);
      const [source] = state.languageDataAt("autocomplete", 0);
      return source(new CompletionContext(state, doc.length, false))?.options.map(({ label }) => label);
    }
    expect(labels("user.na")).toEqual(["name"]);
    expect(labels("1 + 2")).toBeUndefined();
    expect(labels("1 + 2.")).toBeUndefined();
  });

  test("CodeMirror does nothing with text past the limit", () => {
    const small = env.extend({ limits: { sourceLength: 8 } });
    function marksAndTooltips(doc) {
      const changes = { from: doc.length, insert: "(" };
      const { state } = stateOf(doc, small).update({
        changes,
        selection: { anchor: doc.length + 1 },
        userEvent: "input.type",
      });
      return [state.facet(EditorView.decorations)[0].size, state.facet(showTooltip).filter(Boolean).length];
    }
    expect(marksAndTooltips("size")).toEqual([2, 1]);
    expect(marksAndTooltips("1 + 1 + size")).toEqual([0, 0]);
  });

  test("formatCel keeps the cursor's place, and leaves broken or read-only text", () => {
    const view = { state: stateOf("1+2*3").update({ selection: { anchor: 3 } }).state };
    view.dispatch = (spec) => (view.state = view.state.update(spec).state);
    expect(formatCel(view)).toBe(true);
    expect([view.state.doc.toString(), view.state.selection.main.head]).toEqual(["1 + 2 * 3", 5]);
    expect(formatCel({ state: stateOf("1+") })).toBe(false);
    expect(formatCel({ state: stateOf("1+2", env, EditorState.readOnly.of(true)) })).toBe(false);
  });
});
