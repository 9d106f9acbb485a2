import rules from "./build/rules.js";

const ANONYMOUS = { team: "", roles: [] };

function userOf(request, apiKeys) {
  const key = /^Bearer (\S+)$/.exec(request.headers.get("Authorization") ?? "")?.[1];
  return key !== undefined && Object.hasOwn(apiKeys, key) ? apiKeys[key] : ANONYMOUS;
}

export default {
  fetch(request, env) {
    const url = new URL(request.url);
    const { matched, errors } = rules.match({
      user: userOf(request, env.API_KEYS),
      request: { method: request.method, path: url.pathname, query: Object.fromEntries(url.searchParams) },
    });

    // A deny rule that fails counts as true, so bad input opens nothing.
    const deniedBy = [...matched, ...errors.map(({ id }) => id)].filter((id) => id.startsWith("deny-"));
    const allowedBy = matched.filter((id) => id.startsWith("allow-"));
    if (deniedBy.length > 0 || allowedBy.length === 0) return Response.json({ deniedBy }, { status: 403 });

    // A gateway would `return fetch(request)` here.
    return Response.json({ allowedBy });
  },
};
