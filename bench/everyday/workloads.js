// What users write, by class. A target is the peer's time over ours.

export const CLASSES = {
  trivial: {
    target: 1.3,
    workloads: {
      "a variable": "debug",
      "one comparison": "user.age >= 18",
      "a field as the result": "user.name",
    },
  },
  strings: {
    target: 2.5,
    workloads: {
      "two inputs are equal": "doc.owner == user.id",
      "two inputs in order": "user.name < doc.title",
      "a suffix": "user.email.endsWith('@example.com')",
      "contains, in 100 characters": "request.headers['user-agent'].contains('bot')",
      "contains, in 1,000 characters": "doc.body.contains('secret')",
      lowerAscii: "user.email.lowerAscii().startsWith('a')",
      split: "request.path.split('/')[2] == user.team",
      "size of text": "size(doc.title) > 3 && size(user.name) < 40",
      "a prefix built with +": "request.path.startsWith('/teams/' + user.team + '/')",
      "substring and trim": "doc.id.substring(4).trim() != ''",
    },
  },
  collections: {
    target: 3,
    workloads: {
      "a literal in a list of 12": "'admin' in user.roles",
      "a number in a list of 8": "user.age in doc.revisions",
      "a literal key in a map": "'x-debug' in request.headers",
      "a computed key": "user.team in doc.quotas && doc.quotas[user.team] > 50",
      "two lists share an element": "user.groups.exists(g, g in doc.groups)",
      "a loop over 12 strings": "user.roles.exists(r, r.endsWith(':us'))",
      "a loop over a map's keys": "doc.labels.all(k, k != 'owner' && doc.labels[k] != '')",
      "an index and a size": "size(doc.items) > 0 && doc.items[0].price > 50.0",
    },
  },
  results: {
    target: 2,
    workloads: {
      "a greeting": "'Hello, ' + user.name",
      "a string of five parts": "user.name + ' <' + user.email + '> ' + request.method",
      "a choice of strings": "user.age >= 18 ? 'adult' : 'minor'",
      "a map literal": "{'id': user.id, 'name': user.name, 'adult': user.age >= 18}",
      "a list literal": "[user.id, doc.id, request.method]",
      "map to strings": "user.roles.map(r, 'role:' + r)",
      "map to maps": "doc.items.map(i, {'name': i.name, 'total': i.price * i.quantity})",
      "filter strings": "user.roles.filter(r, r.startsWith('a'))",
      join: "doc.tags.join(', ')",
      "an optional with a default": "user.?nickname.orValue('anonymous')",
      "a chain of optionals": "user.?address.?country.orValue('') == 'CH'",
    },
  },
  "host functions": {
    target: 2,
    workloads: {
      "one call": "isInternal(request.ip)",
      "a call that gives text": "mask(user.email) != user.email",
      "a call for each element": "doc.items.all(i, withTax(i.price) < 500.0)",
      "evaluateAsync, with no wait": { source: "isInternal(request.ip) && user.active", isAsync: true },
      "evaluateAsync, with one wait": { source: "isBlocked(user.id) || !user.active", isAsync: true },
    },
  },
  time: {
    target: 3,
    workloads: {
      "two Dates compared": "now < expires",
      "two Dates subtracted": "expires - now > duration('1h')",
      "RFC 3339 text": "timestamp(doc.createdAt) < timestamp(request.time)",
      "the hour of a Date": "expires.getHours() >= 9 && expires.getHours() < 17",
    },
  },
  "many programs": { target: 2, workloads: { "2,000 programs in turn": { programs: 2000 } } },
  real: {
    target: 3,
    workloads: { "Gateway API rules": { rows: "gateway-api" }, "admission policies": { rows: "admission" } },
  },
};

export const FUNCTIONS = {
  "isInternal(string): bool": (ip) => ip.startsWith("10.1"),
  "mask(string): string": (email) => email.slice(0, 2),
  "withTax(double): double": (price) => price * 1.2,
  "isBlocked(string): bool": async (id) => id === "usr_1000",
};

export const WORKLOADS = Object.entries(CLASSES).flatMap(([group, { workloads }]) =>
  Object.entries(workloads).map(([name, it]) => ({ group, name, ...(typeof it === "string" ? { source: it } : it) })),
);
