package httpcache

import (
	"slices"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/trace"
)

// Times in this package are microseconds.
const (
	second = 1_000_000
	// longest bounds every header's time, about 8,700 years, so that sums can't overflow.
	longest = 1 << 38 * second
)

func micros(seconds int64) int64 { return min(max(seconds, -longest/second), longest/second) * second }

// A storedCopy is a response as it would lie in the cache, fetched at its step's time.
type storedCopy struct {
	received    int64
	bornAt      int64 // when its age was 0
	lifetime    int64
	staleWindow int64 // stale-while-revalidate

	validator, variant uint32

	storable, canRevalidate, hasETag bool
	isContent                        bool // a 200 or 206, from which a range can be cut
	neverStale                       bool // max-stale does not apply
	varies, matchesNothing           bool
}

// unusable reports whether the copy can only ever take up room.
func (c *storedCopy) unusable() bool {
	return !c.canRevalidate && (c.matchesNothing || c.bornAt+c.lifetime+c.staleWindow <= c.received)
}

func (p *Profile) copyOf(r *response, x *trace.Exchange) storedCopy {
	d := r.Directives
	c := storedCopy{
		received: r.received, bornAt: r.received - p.initialAge(r), validator: r.validator, variant: r.variant,
		hasETag: d&db.HasETag != 0, varies: d&db.Varies != 0, matchesNothing: d&db.VaryStar != 0,
		neverStale: d&(db.NoCache|db.PragmaNoCache|db.MustRevalidate) != 0,
		isContent:  r.status == 200 || r.status == 206,
	}
	c.canRevalidate = d&(db.HasETag|db.HasLastModified) != 0 && (p.revalidates == nil || p.revalidates(r.status))
	var stated bool
	c.lifetime, stated = p.lifetime(r, x)
	if r.StaleWhileRevalidate != db.Unknown && !c.neverStale && p.has(servesWhileRevalidating) {
		c.staleWindow = micros(r.StaleWhileRevalidate)
	}
	useless := c.lifetime+c.staleWindow == 0 && !c.canRevalidate && x.Flags&db.MainFrameDocument == 0
	c.storable = p.mayStore(r, x, stated) && (!useless || !p.has(refusesUnusable))
	return c
}

func (p *Profile) mayStore(r *response, x *trace.Exchange, statesLifetime bool) bool {
	d := r.Directives
	strongValidator := d&(db.HasETag|db.WeakETag) == db.HasETag || d&db.HasLastModified != 0
	switch {
	case d&db.NoStore != 0,
		d&db.RequestNoStore != 0 && p.has(requestNoStoreSkipsWrite),
		d&db.VaryStar != 0 && p.has(refusesVaryStar),
		x.Flags&db.CertificateError != 0 && p.has(refusesBadCertificates),
		x.Type == db.TypeMedia && p.has(refusesMedia),
		r.partial && p.ranges&storesPieces == 0,
		r.status == 206 && p.ranges&piecesNeedValidator != 0 && (!strongValidator || d&db.NoRanges != 0):
		return false
	case p.stored == nil:
		return !slices.Contains(neverStored, r.status)
	}
	statesLifetime = statesLifetime || d&(db.Public|db.Private) != 0 && p.has(publicStatesLifetime)
	return slices.Contains(p.stored, r.status) || statesLifetime && slices.Contains(p.storedIfSaid, r.status)
}

// lifetime also reports whether the response states it, as opposed to the browser guessing.
func (p *Profile) lifetime(r *response, x *trace.Exchange) (lifetime int64, stated bool) {
	const maxAgeSpellings = db.MaxAgeQuoted | db.MaxAgeFraction | db.MaxAgeSuffix | db.MaxAgeSpaced
	date := r.received
	if r.Date != db.Unknown {
		date = micros(r.Date)
	}
	switch d := r.Directives; {
	case d&(db.NoCache|db.NoStore|db.PragmaNoCache) != 0, p.everFresh != nil && !slices.Contains(p.everFresh, r.status):
		return 0, false
	case r.LastMaxAge != db.Unknown && p.has(takesLastMaxAge):
		return micros(r.LastMaxAge), true
	case r.MaxAge != db.Unknown && d&maxAgeSpellings&p.ignoredSpellings == 0:
		return micros(r.MaxAge), true
	case d&p.expiredSpellings != 0:
		return 0, false
	case r.Expires != db.Unknown:
		return max(micros(r.Expires)-date, 0), true
	}
	if r.fromCache {
		date = r.received // a new copy would be dated now
	}
	isGuessed := slices.Contains(p.heuristic, r.status) || r.Directives&db.Public != 0 && slices.Contains(p.heuristicIfPublic, r.status)
	mayGuess := (r.Directives&db.MustRevalidate == 0 || p.has(guessesDespiteMustRevalidate)) &&
		(x.Flags&db.HasQuery == 0 || !p.has(noHeuristicWithQuery))
	switch {
	case mayGuess && r.LastModified != db.Unknown && isGuessed:
		return min(max(date-micros(r.LastModified), 0)/10, p.heuristicCap.Microseconds()), false
	case slices.Contains(p.lasting, r.status):
		return p.lastingFor.Microseconds(), false
	}
	return 0, false
}

func (p *Profile) initialAge(r *response) (age int64) {
	const ageSpellings = db.AgeFraction | db.AgeSuffix | db.AgeList
	if r.Directives&db.AgeNegative != 0 && p.has(negativeAgeIsStale) {
		return longest
	}
	if r.Age != db.Unknown && r.Directives&ageSpellings&p.ignoredSpellings == 0 {
		age = micros(r.Age)
	}
	if p.has(addsRoundTripToAge) {
		age += r.received - r.requested
	}
	if r.Date != db.Unknown && !r.fromCache {
		age = max(age, r.received-micros(r.Date))
	}
	return age
}

// UsableFor returns how long a response that has just come may be used without waiting for the server.
// IsGuessed says that the browser takes that from its Last-Modified, so that it grows with the file's age.
func (p *Profile) UsableFor(record *db.Record) (usable time.Duration, isGuessed bool) {
	r := response{Caching: record.Caching, requested: record.Start, received: record.Start, status: uint16(record.Status)}
	x := &trace.Exchange{Context: trace.Context{Type: record.Type, Flags: record.Flags}, Caching: record.Caching}
	c := p.copyOf(&r, x)
	usable = time.Duration(max(c.lifetime+c.staleWindow-micros(max(r.Age, 0)), 0)) * time.Microsecond
	if r.LastModified != db.Unknown {
		r.LastModified -= int64(time.Hour.Seconds())
	}
	older, _ := p.lifetime(&r, x)
	if !c.storable {
		return 0, false
	}
	return usable, older > c.lifetime
}
