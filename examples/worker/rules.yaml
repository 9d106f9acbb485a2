# A request is allowed if an allow-* rule is true, and every deny-* rule is false.
allow-public: request.method == 'GET' && request.path.startsWith('/public/')
allow-admin: "'admin' in user.roles"
allow-team-read: request.method == 'GET' && user.team != '' && request.path.startsWith('/teams/' + user.team + '/')
allow-team-write: >
  request.method in ['PUT', 'DELETE'] && 'editor' in user.roles &&
  request.path.startsWith('/teams/' + user.team + '/pages/') &&
  request.path.matches('/pages/[0-9]+$')
deny-large-page: has(request.query.limit) && int(request.query.limit) > maxLimit
