package trace

import "pocketcache/internal/replay/trace/textlog"

// warnOfDoubts says, once a file is read, what may have been misread in it.
func (t *textReader) warnOfDoubts() {
	b, format := t.b, t.format
	const fewest = 3
	if format.table != nil && format.table.GuessedObject() != "" && !t.repeats && t.rows >= fewest {
		b.warn("Nothing repeats in the column %q, which is taken for the object. If another names what was asked for, choose it with --columns object=NAME.", format.table.GuessedObject())
	}
	if t.oddClients > 0 {
		b.warn("On %d lines of %s the client is neither an address nor a name, as in %.40q. If something stands before each line, remove it: users and hosts may be misread.",
			t.oddClients, b.fileName(), t.oddClient)
	}
	if t.cutQueries > 0 && format.name == FormatSquid {
		b.warn(`Squid cut URLs off at the "?", so different objects count as one and hit ratios come out too high. ` +
			`Leave them out with --cacheable-only, or log with "strip_query_terms off".`)
	}
	if t.forwarded > 0 {
		b.warn("Requests in %s came through a proxy or a load balancer. For %d of them the user is the client that it forwarded for; "+
			"'--columns forwarded_for=' keeps the proxy's address.", b.fileName(), t.forwarded)
	}
	const manyRows = 100
	if len(b.users) == 1 && t.rows >= manyRows && textlog.IsPrivate(t.user) {
		b.warn("All requests in %s come from one private address. If that is a load balancer, its users count as one: log X-Forwarded-For too.", b.fileName())
	}
}
