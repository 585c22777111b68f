package httpcache

import (
	"time"

	"pocketcache/db"
)

// unstatedPreflightLifetime holds for an answer without Access-Control-Max-Age.
const unstatedPreflightLifetime = 5 * time.Second

type preflightKey struct {
	wholeKey
	variant uint32
}

// remembersPreflight reports whether the browser still knows a preflight's answer, and so would not send it.
// It keeps those in memory, apart from the HTTP cache and its size.
func (p *planner) remembersPreflight(r *request) bool {
	if r.exchange.Directives&db.PreflightMaxAge == 0 || r.step.mode == mustValidate || r.step.mode == mustRefetch {
		return false
	}
	key := preflightKey{r.whole.wholeKey, r.exchange.Variant}
	if r.step.time < p.preflightExpiry[key] {
		return true
	}
	lifetime := unstatedPreflightLifetime.Microseconds()
	if r.exchange.MaxAge != db.Unknown {
		lifetime = micros(r.exchange.MaxAge)
	}
	if r.response.succeeded() {
		p.preflightExpiry[key] = r.step.time + min(lifetime, p.profile.longestPreflight.Microseconds())
	}
	return false
}
