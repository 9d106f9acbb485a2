// The input of the everyday workloads: a user, an HTTP request and a document, with keys that come and go.
import { below, inputsOf, oneOf, times, word } from "../inputs.js";

const ROLES = ["viewer", "editor", "billing", "support", "auditor", "developer", "operator", "analyst", "owner"];
const TEAMS = ["platform", "payments", "growth", "search", "mobile"];
const DAY = 86_400_000;
const NOW = Date.UTC(2031, 3, 9, 8, 30);

const sometimes = (value) => (below(3) > 0 ? value : undefined);
const sentence = (words) => times(words, () => (below(40) > 0 ? word() : oneOf("café", "naïve", "東京"))).join(" ");
const instant = (days) => new Date(NOW + below(2 * days * DAY) - days * DAY).toISOString();

function user() {
  const name = oneOf("Ada", "Grace", "Zoë", "Linus", "Søren", "Margaret", "Kenji", "Barbara");
  return {
    id: `usr_${1000 + below(4)}`,
    name: `${name} ${word()}`,
    email: `${oneOf(word(), word().toUpperCase())}@${oneOf("example.com", "example.com", "partner.org")}`,
    age: 16 + below(50),
    active: below(8) > 0,
    nickname: sometimes(word()),
    team: oneOf(...TEAMS),
    roles: times(12, (i) => (i === 7 && below(2) > 0 ? "admin" : `${oneOf(...ROLES)}${i < 9 ? "" : ":eu"}`)),
    groups: times(4, () => `group-${below(20)}`),
    address: sometimes({ city: oneOf("Zürich", "Lisbon", "Osaka"), country: oneOf("CH", "PT", "JP") }),
  };
}

const request = () => ({
  method: oneOf("GET", "GET", "POST", "PUT", "DELETE"),
  path: `/teams/${oneOf(...TEAMS)}/documents/${below(10_000)}`,
  ip: `10.${below(256)}.${below(256)}.${below(256)}`,
  size: below(200_000),
  time: instant(1),
  headers: {
    host: "api.example.com",
    accept: "application/json",
    "user-agent": `Mozilla/5.0 (X11; Linux x86_64) ${sentence(8)} ${oneOf("Firefox/140.0", "crawlerbot/2.1")}`,
    authorization: sometimes(`Bearer ${word(32)}`),
    "x-request-id": word(24),
    "x-debug": below(4) > 0 ? undefined : "1",
  },
});

const document = () => ({
  id: `doc_${word(12)}`,
  owner: `usr_${1000 + below(4)}`,
  title: sentence(4),
  body: sentence(150),
  labels: { env: oneOf("prod", "dev"), team: oneOf(...TEAMS), tier: sometimes("gold"), region: "eu", app: word() },
  quotas: Object.fromEntries(TEAMS.map((team) => [team, below(100)])),
  tags: times(6, () => word()),
  groups: times(3, () => `group-${below(20)}`),
  revisions: times(8, () => below(30)),
  items: times(10, (id) => ({ id, name: word(), price: below(20_000) / 100, quantity: 1 + below(9) })),
  createdAt: instant(60),
});

export function events() {
  const parsed = inputsOf(() => ({ user: user(), request: request(), doc: document(), debug: below(2) > 0 }));
  return parsed.map((event) => Object.assign(event, { now: new Date(NOW), expires: new Date(instant(2)) }));
}

/** Different rules of the kinds that one service's tenants write. */
export function tenantRules(count) {
  const tests = [
    () => `user.team == '${oneOf(...TEAMS)}'`,
    () => `user.age >= ${16 + below(50)}`,
    () => `'${oneOf(...ROLES)}' in user.roles`,
    () => `request.method in ['${oneOf("GET", "POST")}', '${oneOf("PUT", "DELETE")}']`,
    () => `request.path.startsWith('/teams/${oneOf(...TEAMS)}/')`,
    () => `doc.labels.env != '${oneOf("prod", "dev")}'`,
    () => "doc.owner == user.id",
    () => `user.email.endsWith('@${oneOf("example.com", "partner.org")}')`,
    () => "has(user.nickname)",
  ];
  return times(count, (i) => `request.size < ${100_000 + 50 * i} && (${oneOf(...tests)()} || ${oneOf(...tests)()})`);
}
