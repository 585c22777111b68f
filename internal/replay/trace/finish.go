package trace

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"pocketcache/db"
	"pocketcache/internal/bulk"
	"pocketcache/internal/replay/trace/intern"
	"pocketcache/internal/timestamp"
)

const second = timestamp.Second

// finish sorts the rows, fills in their sizes and drops those that can't or shouldn't be replayed.
func (b *builder) finish(ctx context.Context) (*Trace, error) {
	b.urls, b.oracleIDs = nil, intern.Numbers{}
	if err := b.fillTimes(); err != nil {
		return nil, err
	}
	if b.synthetic && b.real {
		b.warn("Some of the input is synthetic and some is not.")
	}
	order := timeOrder(b.time)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	b.repeated = b.findOverlaps(order)
	b.warnOfEmptyTexts()
	b.applyEstimates()
	b.fillSizes(order)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	t := b.gather(slices.DeleteFunc(order, b.drop))
	t.renumber()
	if err := t.checkSizes(); err != nil {
		return nil, err
	}
	t.warnOfUnlikelyTimes()
	if len(t.Users) == 0 {
		t.Users = []string{defaultUser}
	}
	return t, ctx.Err()
}

func (b *builder) fillTimes() error {
	if b.timeless == "" {
		return nil
	}
	if b.timed != "" {
		return fmt.Errorf("%s has no times, so it can't be merged with %s; replay them apart, or name its time column with --columns", b.timeless, b.timed)
	}
	for i := range b.time {
		b.time[i] = int64(i) * second
	}
	b.warn("The input has no times, so its requests are taken to be a second apart. Whatever depends on days or idle time means little.")
	return nil
}

// warnOfUnlikelyTimes catches another unit or epoch. Times may also count from the trace's own start, but then all do.
func (t *Trace) warnOfUnlikelyTimes() {
	if t.Len() == 0 {
		return
	}
	first, last := t.Time[0], t.Time[t.Len()-1]
	if last >= timestamp.Earliest && (!timestamp.IsLikely(first) || !timestamp.IsLikely(last)) {
		day := func(micros int64) string { return time.UnixMicro(micros).UTC().Format(time.DateOnly) }
		t.Warnings = append(t.Warnings, fmt.Sprintf("The input's times run from %s to %s, which is unlikely. "+
			"Check their unit and where they count from: the order of requests and their days depend on that.", day(first), day(last)))
	}
}

// drop reports whether a row is left out, and counts it if so.
func (b *builder) drop(i uint32) bool {
	var reason string
	switch facts := b.facts.at(int(i)); {
	case b.repeated != nil && b.repeated[i]:
		reason = SkipDuplicate
	case b.size[i] == db.Unknown:
		reason = SkipNoSize
	case b.opts.SkipCached && facts.ServedBy >= db.SourceDiskCache:
		reason = SkipCached
	case b.opts.CacheableOnly && !b.cacheable(b.object[i], facts):
		reason = SkipNotCacheable
	default:
		return false
	}
	if len(b.tally.FirstPlaces[reason]) == placesKept {
		b.tally.Skipped[reason]++
	} else {
		file, line := b.origin(int(i))
		b.tally.skip(reason, file, line)
	}
	return true
}

// cacheable is Sediyono's filter, which looks at the URL and the status but not at the method.
func (b *builder) cacheable(object uint32, facts Facts) bool {
	return b.urlFlags.at(int(object))&(db.HasQuery|db.HasCGI) == 0 && Facts{Status: facts.Status}.Storable()
}

func (b *builder) gather(chosen []uint32) *Trace {
	rows, objects := len(b.object), b.objects
	t := &Trace{
		senders:     b.senders,
		setups:      b.setups,
		User:        b.user.take(rows, chosen),
		UTCOffset:   b.offset.take(rows, chosen),
		Facts:       b.facts.take(rows, chosen),
		Timing:      b.timing.take(rows, chosen),
		ObjectSize:  b.firstSize,
		ObjectHost:  b.host.take(objects, nil),
		ObjectFlags: b.urlFlags.take(objects, nil),
		Users:       b.users,
		Hosts:       int(b.hosts),
		Timeless:    b.timeless != "",
		Synthetic:   b.synthetic,
		Tally:       b.tally,
		Warnings:    b.warnings,
	}
	var columns sync.WaitGroup
	columns.Go(func() { t.Time = gather(b.time, chosen) })
	columns.Go(func() { t.Size = gather(b.size, chosen) })
	t.Object = gather(b.object, chosen)
	columns.Wait()
	if len(b.exchange) > 0 {
		t.Exchange = gather(padded(b.exchange, rows, PackedExchange{}), chosen)
		t.rare = b.rare
	}
	if t.ObjectHost == nil {
		t.ObjectHost = slices.Repeat([]uint32{NoHost}, objects)
	}
	t.Tally.Requests = int64(t.Len())
	if b.names != nil {
		t.Names = &Names{padded(b.names.Objects, objects, ""), padded(b.names.Hosts, t.Hosts, ""), b.notes.take(rows, chosen), b.names.Failures}
	}
	t.countWeakRequests()
	return t
}

func (t *Trace) countWeakRequests() {
	seen := make([]bool, min(len(t.Exchange), 1)*len(t.ObjectSize))
	for i := range t.Exchange {
		if t.Exchange[i].Flags&db.SizeEstimated != 0 {
			t.Tally.Estimated++
		}
		source := t.FactsOf(i).ServedBy
		if !seen[t.Object[i]] && source >= db.SourceRevalidated && source != db.SourceServiceWorker {
			t.Tally.Prefilled++
		}
		seen[t.Object[i]] = true
	}
}

// renumber numbers objects, hosts and users by their first request, and forgets
// those with none. Ids then don't depend on the format or on how files were split.
func (t *Trace) renumber() {
	objects, newObject := renumbered(t.Object, len(t.ObjectSize))
	t.ObjectSize = gatherCopy(t.ObjectSize, objects)
	t.ObjectHost = gatherCopy(t.ObjectHost, objects)
	if t.ObjectFlags != nil {
		t.ObjectFlags = gatherCopy(t.ObjectFlags, objects)
	}
	for i := range t.rare {
		for n, related := range t.rare[i].related {
			if related != 0 {
				t.rare[i].related[n] = newObject[related-1]
			}
		}
	}
	hosts, _ := renumbered(t.ObjectHost, t.Hosts)
	t.Hosts = len(hosts)
	if t.Names != nil {
		t.Names.Objects, t.Names.Hosts = gatherCopy(t.Names.Objects, objects), gatherCopy(t.Names.Hosts, hosts)
	}

	users := []uint32{0}[:min(1, len(t.Users))]
	if t.User != nil {
		users, _ = renumbered(t.User, len(t.Users))
	}
	t.Users = gatherCopy(t.Users, users)
	if len(users) == 1 {
		t.User = nil
	}
}

// renumbered rewrites ids below n in order of appearance, leaving NoHost alone. It
// returns the old id of each new one, and the new id plus one of each old one.
func renumbered(ids []uint32, n int) (old, newPlusOne []uint32) {
	old, newPlusOne = bulk.Make[uint32](0, n), bulk.Make[uint32](n, n)
	for i, id := range ids {
		if id == NoHost {
			continue
		}
		if newPlusOne[id] == 0 {
			old = append(old, id)
			newPlusOne[id] = uint32(len(old))
		}
		ids[i] = newPlusOne[id] - 1
	}
	return old, newPlusOne
}

// checkSizes refuses sizes whose sum could overflow, and drops Size if it says nothing new.
func (t *Trace) checkSizes() error {
	total, same := int64(0), true
	for i, size := range t.Size {
		objectSize := t.ObjectSize[t.Object[i]]
		same = same && size == objectSize
		total += max(size, objectSize)
		if total > MaxTotalBytes {
			return ErrHugeTotal
		}
	}
	if same {
		t.Size = nil
	}
	return nil
}
