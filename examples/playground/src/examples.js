export const EXAMPLES = [
  {
    name: "Access control",
    expression: `// May this user change the page?
"admin" in user.roles ||
  "editor" in user.roles &&
  request.path.startsWith("/teams/" + user.team + "/") &&
  request.size < 100000`,
    input: `{
  "user": {
    "name": "ada",
    "team": "docs",
    "roles": ["editor", "reviewer"]
  },
  "request": {
    "method": "PUT",
    "path": "/teams/docs/pages/42",
    "size": 18244
  }
}`,
    declarations: `{
  "variables": {
    "user": { "team": "string", "roles": "list(string)" },
    "request": { "path": "string", "size": "int" }
  },
  "descriptions": {
    "request.size": "The length of the body, in bytes."
  }
}`,
  },
  {
    name: "Validation",
    expression: `// The explanation shows which container fails.
containers.all(c,
  c.image.matches(r":\\d+(\\.\\d+)*$") && c.cpus <= 4
)`,
    input: `{
  "containers": [
    { "image": "web:1.27", "cpus": 2 },
    { "image": "cache:latest", "cpus": 1 }
  ]
}`,
  },
  {
    name: "Reshaping data",
    expression: `items
  .filter(i, i.count > 0)
  .sortBy(i, i.name)
  .map(i, {"name": i.name.upperAscii(), "total": i.price * i.count})`,
    input: `{
  "items": [
    { "name": "tea", "price": 4.5, "count": 2 },
    { "name": "jam", "price": 3, "count": 0 },
    { "name": "bread", "price": 2.25, "count": 1 }
  ]
}`,
  },
  {
    name: "Times and zones",
    expression: `cel.bind(due, timestamp(opened) + duration(within),
  "Due at %d:00 in Oslo".format([due.getHours("Europe/Oslo")])
)`,
    input: `{ "opened": "2026-03-09T14:00:00Z", "within": "4h" }`,
  },
  {
    name: "Types from a schema",
    expression: `// The schema makes placed a timestamp.
placed.getDayOfWeek() in [0, 6] && coupon == null`,
    input: `{ "placed": "2026-03-07T14:00:00Z", "coupon": null }`,
    declarations: `{
  "type": "object",
  "properties": {
    "placed": {
      "type": "string",
      "format": "date-time",
      "description": "When the order was placed."
    },
    "coupon": { "type": ["string", "null"] }
  }
}`,
  },
  {
    name: "Optional fields",
    expression: `user.?nickname.orValue(user.name.split(" ")[0])`,
    input: `{ "user": { "name": "Ada Lovelace" } }`,
  },
  {
    name: "Networks",
    expression: `trusted.exists(range, cidr(range).containsIP(address))`,
    input: `{
  "address": "192.0.2.17",
  "trusted": ["198.51.100.0/24", "192.0.2.0/24"]
}`,
  },
  {
    name: "A runaway expression",
    expression: `// A billion steps: the cost limit ends it.
lists.range(n).all(a,
  lists.range(n).all(b,
    lists.range(n).all(c, a + b + c >= 0)
  )
)`,
    input: `{ "n": 1000 }`,
  },
];
