package har

import (
	"fmt"
	"net/http"

	"pocketcache/db"
	"pocketcache/internal/headers"
)

// A Failure is a way in which the recorded app did not work.
type Failure struct {
	URL     string `json:"url"` // "" for a step of a tour
	Message string `json:"message"`
}

// findFailures trusts a tour, which saw more than statuses. Its requests must have their sites.
func (d *document) findFailures(requests []*summary) (failures []Failure) {
	if d.failures != nil {
		return d.failures
	}
	for _, s := range requests {
		r := &s.Record
		isNeeded := r.Type == db.TypeDocument || r.Type == db.TypeScript || r.Type == db.TypeStylesheet
		if isNeeded && r.Status >= http.StatusBadRequest && headers.Site(s.URL) == s.top {
			failures = append(failures, Failure{s.URL, fmt.Sprintf("%s has the status %d", s.URL, r.Status)})
		}
	}
	return failures
}
