# An event goes to alerts.<id> for each rule that is true of it.
pager: severity == 'critical' && env == 'production'
database-team: service.startsWith('db-') && severity in ['warning', 'critical']
slow-requests: has(metrics.latencyMs) && metrics.latencyMs > 1000
security: message.matches('(?i)unauthori[sz]ed|forbidden')
