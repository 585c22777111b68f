package simulation

import (
	"pocketcache/db"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/internal/replay/trace"
)

// A Loss is requests that went to the network, and the body bytes that came with them.
type Loss struct{ Requests, Bytes int64 }

// Add counts another loss into l.
func (l *Loss) Add(other Loss) {
	l.Requests += other.Requests
	l.Bytes += other.Bytes
}

// Revalidated stands beside the reasons of misses, for a request that cost only a round trip.
const Revalidated = httpcache.NoReason

// Losses are what even an unlimited cache does not save.
type Losses struct {
	ByType [httpcache.Reasons][db.TypeManifest + 1]Loss
	// Fixable has what other headers would save: repeated requests for a URL whose content had not changed.
	// It is filled only if the trace has names.
	Fixable map[Culprit]Loss
}

// A Culprit is a URL, and why it was fetched again.
type Culprit struct {
	URL, Host string
	Reason    httpcache.Reason
}

func (l *Losses) add(other *Losses) {
	for reason := range l.ByType {
		for kind := range l.ByType[reason] {
			l.ByType[reason][kind].Add(other.ByType[reason][kind])
		}
	}
	for culprit, loss := range other.Fixable {
		l.blame(culprit, loss)
	}
}

func (l *Losses) blame(culprit Culprit, loss Loss) {
	if l.Fixable == nil {
		l.Fixable = map[Culprit]Loss{}
	}
	loss.Add(l.Fixable[culprit])
	l.Fixable[culprit] = loss
}

func (w *Workload) losses() (l Losses) {
	t, latest := w.trace, map[uint32]int{} // rows by object, if there are names
	for i := range w.Len() {
		reason, row := w.unlimitedCause[i], w.Row(i)
		revalidated := w.unlimited.outcomes != nil && w.unlimited.outcomes[i] == httpcache.Revalidate
		isLost := i >= w.firstCounted && (reason != httpcache.NoReason || revalidated)
		loss := Loss{1, w.Body[i]}
		if revalidated {
			loss.Bytes = 0
		}
		if isLost {
			kind := db.TypeOther
			if t.Exchange != nil && t.Exchange[row].Type <= db.TypeManifest {
				kind = t.Exchange[row].Type
			}
			l.ByType[reason][kind].Add(loss)
		}
		if t.Names == nil || t.FactsOf(row).Method > db.MethodGet {
			continue
		}
		before, seen := latest[t.Object[row]]
		latest[t.Object[row]] = row
		if isLost && seen && reason != httpcache.FirstRequest && (revalidated || sameContent(t, before, row)) {
			l.blameRow(t, row, reason, loss)
		}
	}
	return l
}

func sameContent(t *trace.Trace, a, b int) bool {
	return t.SizeOf(a) == t.SizeOf(b) && (t.Exchange == nil || t.ExchangeOf(a).Validator == t.ExchangeOf(b).Validator)
}

func (l *Losses) blameRow(t *trace.Trace, row int, reason httpcache.Reason, loss Loss) {
	culprit := Culprit{URL: t.Names.Objects[t.Object[row]], Reason: reason}
	if t.HostOf(row) != trace.NoHost {
		culprit.Host = t.Names.Hosts[t.HostOf(row)]
	}
	if !trace.IsStandIn(culprit.URL) {
		l.blame(culprit, loss)
	}
}

// refetched counts the unlimited cache's hits that the recorded browser fetched in full. It has had a reason that the
// input does not show. The papers' model makes no claim about a browser, and no browser made synthetic requests.
func (w *Workload) refetched() (count int64) {
	if w.config.Profile.IsIdeal() || w.config.Profile.Library != nil || w.trace.Synthetic || w.trace.Tally.CacheDisabled > 0 {
		return 0
	}
	for i := w.firstCounted; i < w.Len(); i++ {
		if w.unlimited.outcomes[i] == httpcache.Hit && w.trace.FactsOf(w.Row(i)).ServedBy == db.SourceNetwork {
			count++
		}
	}
	return count
}
