variables:
  user: { team: string, roles: list(string) }
  request: { method: string, path: string, query: "map(string, string)" }
constants: { maxLimit: 100 }
limits: { cost: 10000 }
