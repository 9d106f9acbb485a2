import { enginesFor, withBestPeer } from "../engines.js";
import { below, inputsOf, oneOf, word } from "../inputs.js";
import { compare, inTurn } from "../measure.js";

const user = () => ({
  id: `u-${below(4)}`,
  name: word(),
  email: `${word()}@example.com`,
  role: oneOf("admin", "editor", "editor", "viewer", "guest"),
  active: below(8) > 0,
  age: 14 + below(50),
});

export const SINGLE_RULES = [
  {
    name: "access check",
    source: "user.active && user.age >= 18 && (user.role == 'admin' || resource.owner == user.id)",
    variables: {
      user: { id: "string", role: "string", active: "bool", age: "double" },
      resource: { owner: "string" },
    },
    input: () => ({
      user: user(),
      resource: { id: word(), kind: "document", owner: `u-${below(4)}`, size: below(9999) },
    }),
    byHand: ({ user, resource }) =>
      user.active && user.age >= 18 && (user.role === "admin" || resource.owner === user.id),
  },
  {
    name: "role and method in lists",
    source: "user.role in ['admin', 'editor', 'owner'] && request.method in ['GET', 'HEAD', 'PUT']",
    variables: { user: { role: "string" }, request: { method: "string" } },
    input: () => ({
      user: user(),
      request: { path: `/${word()}`, method: oneOf("GET", "GET", "POST", "PUT", "DELETE") },
    }),
    byHand: ({ user, request }) =>
      ["admin", "editor", "owner"].includes(user.role) && ["GET", "HEAD", "PUT"].includes(request.method),
  },
  {
    name: "prefix and map look-up",
    source: "request.path.startsWith('/api/v1/') && request.headers['x-tenant'] == 'acme'",
    variables: { request: { path: "string", headers: "map(string, string)" } },
    input: () => ({
      request: {
        method: "GET",
        path: `${oneOf("/api/v1/", "/api/v1/", "/api/v1/", "/static/")}${word()}/${below(1000)}`,
        headers: { host: "example.com", accept: "*/*", "x-tenant": oneOf("acme", "initech"), "user-agent": word(20) },
      },
    }),
    byHand: ({ request }) => request.path.startsWith("/api/v1/") && request.headers["x-tenant"] === "acme",
  },
  {
    name: "arithmetic",
    source: "price * quantity * (1.0 - discount) + shipping > 100.0",
    variables: { price: "double", quantity: "double", discount: "double", shipping: "double" },
    input: () => ({
      price: below(5000) / 100,
      quantity: 1 + below(9),
      discount: below(30) / 100,
      shipping: below(1000) / 100,
    }),
    byHand: ({ price, quantity, discount, shipping }) => price * quantity * (1 - discount) + shipping > 100,
  },
  {
    name: "presence tests",
    source: "has(event.user) && has(event.user.email) && !has(event.deletedAt)",
    variables: { event: "map(string, dyn)" },
    input: () => ({
      event: {
        id: word(),
        kind: "login",
        user: below(8) > 0 ? user() : undefined,
        deletedAt: below(4) > 0 ? undefined : word(),
      },
    }),
    byHand: ({ event }) => event.user?.email !== undefined && event.deletedAt === undefined,
  },
];

export function single() {
  const variants = SINGLE_RULES.flatMap((rule) => [[rule], [rule, rule.variables]]);
  return inTurn(variants, async ([rule, variables]) => {
    const name = variables ? `${rule.name}, declared` : rule.name;
    return { name, times: withBestPeer(await compare(name, enginesFor(rule, variables), inputsOf(rule.input))) };
  });
}
