package check

import (
	"context"
	"net/http"
	"slices"

	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/serverconf"
	"pocketcache/internal/replay/simulation"
)

// A fault is one reason why a file comes again, with the smallest change that ends it.
type fault struct {
	kind                string
	cause, change, risk string
	code                string // to be typed into the app, or ""
	// headers are the whole change, or nil. They are those of the file's own responses, unless onOther is set.
	headers serverconf.Headers
	onOther *file

	// apply makes the change in one of the file's requests. It is nil where the change is a larger cache.
	apply func(r *request)
}

// findFaults fixes what it has found and looks again, since one fault can hide another. It returns them by file, and the app with all fixed.
func (a *app) findFaults(ctx context.Context, asIs *replay) (faults [][]*fault, fixed *replay, err error) {
	const mostFaultsOfAFile = 4
	faults, fixed = make([][]*fault, len(a.files)), asIs
	config := a.config
	for range mostFaultsOfAFile {
		d := newDiagnosis(a, fixed)
		requests, found := slices.Clone(fixed.requests), false
		for i, f := range a.files {
			next := d.diagnose(f, len(faults[i]) > 0)
			if next == nil || slices.ContainsFunc(faults[i], func(earlier *fault) bool { return earlier.kind == next.kind }) {
				continue
			}
			faults[i], found = append(faults[i], next), true
			next.fix(f, requests, &config)
		}
		if !found {
			break
		}
		if fixed, err = a.replay(ctx, requests, config, asIs); err != nil {
			return nil, nil, err
		}
	}
	return faults, fixed, nil
}

func (t *fault) fix(f *file, requests []request, config *simulation.Config) {
	if t.apply == nil {
		config.Sizes = []simulation.Size{{Unlimited: true}}
		config.Retention.MaxEntries = 0
		return
	}
	if t.onOther != nil {
		f = t.onOther
	}
	for _, row := range f.rows {
		t.apply(&requests[row])
	}
}

// A diagnosis looks at one replay of an app.
type diagnosis struct {
	*app
	*replay
	clearing  map[db.ID]*file // by host, a file whose response empties the cache
	keyChecks map[string]bool // see mayDropFromKey
	isReload  []bool          // by row: the user reloaded its page, and refused the cache
}

func newDiagnosis(a *app, seen *replay) *diagnosis {
	d := &diagnosis{app: a, replay: seen, clearing: map[db.ID]*file{}, keyChecks: map[string]bool{}}
	isReload := false
	for row := range seen.requests {
		r := d.row(row)
		if r.has(db.ClearsCache) {
			d.clearing[r.Host] = r.file
		}
		if r.Flags&db.MainFrameDocument != 0 {
			isReload = r.has(db.RequestNoCache)
		}
		d.isReload = append(d.isReload, isReload)
	}
	return d
}

// row returns a request with the fixes so far.
func (d *diagnosis) row(row int) *request { return &d.replay.requests[row] }

// diagnose returns why a file whose content stays the same goes to the network again, or nil if there is no fix.
// Of a file that has a fix already, only downloads count.
func (d *diagnosis) diagnose(f *file, hasFix bool) *fault {
	lead, latest := d.row(f.lead), d.row(f.rows[len(f.rows)-1])
	switch {
	case f.isIgnored || !f.content.isSame() || lead.isDropped:
		return nil
	case f.isMoved && !lead.isWorthCaching():
		return nil
	case lead.Type == db.TypePreflight:
		return d.repeatedPreflight(f)
	case lead.isRedirect():
		return d.repeatedRedirect(f)
	case !lead.isWorthCaching():
		return nil
	case f.original != nil && (f.isOwn || f.original.isOwn):
		return d.duplicate(f)
	case lead.URL != latest.URL && !d.traffic[f.number].Later.isNone():
		return d.changingURL(f)
	}
	var revalidated *fault
	for _, row := range f.rows {
		switch decided := d.later[row]; {
		case row <= f.lead || d.row(row).isUnexplained || trafficOf(decided).isNone():
		case d.wasPreloaded(f, row):
			return unusablePreload(d.row(row))
		case trafficOf(decided).Bytes > 0:
			if found := d.download(f, row, decided.Reason); found != nil {
				return found
			}
		case !hasFix && revalidated == nil && d.row(row).RequestMaxAge != 0:
			revalidated = d.revalidation(f)
		}
	}
	return revalidated
}

// download explains a body that came again.
func (d *diagnosis) download(f *file, row int, reason httpcache.Reason) *fault {
	r, library := d.row(row), d.config.Profile.Library
	switch {
	case reason == httpcache.TooLarge:
		return d.tooLarge()
	case reason == httpcache.Evicted:
		return evicted()
	case reason == httpcache.Partition:
		return partitioned(d.row(f.lead))
	case !f.isOwn || library != nil && reason == httpcache.NotStorable:
		return nil
	case r.has(db.RequestNoCache|db.RequestNoStore) && !d.isReload[row] && !r.has(db.NoStore):
		return refusal(f, r)
	case reason == httpcache.Vary:
		return d.splitByVary(f)
	case reason == httpcache.Changed && d.clearing[r.Host] != nil:
		return d.cleared(d.clearing[r.Host])
	case r.Status == http.StatusPartialContent && reason == httpcache.NotStorable && !r.has(db.NoStore):
		return unstorablePart(r)
	case reason == httpcache.Changed && r.Validator != d.row(f.lead).Validator:
		return d.changingValidator(f)
	case r.isValidatorIgnored && !r.has(db.NoStore):
		return d.ignoredValidator(f)
	case reason == httpcache.Changed:
		return nil // the app sent something to this URL
	}
	return d.headerFault(f, true)
}

// revalidation explains a round trip that brought no body.
func (d *diagnosis) revalidation(f *file) *fault {
	switch {
	case !f.isOwn:
		return nil
	case len(d.varyingHeaders(f)) > 0:
		return d.splitByVary(f)
	}
	return d.headerFault(f, false)
}
