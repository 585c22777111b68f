package trace

import (
	"math"

	"pocketcache/db"
	"pocketcache/internal/bulk"
)

// An Exchange is what a browser's cache needs to know beyond [Facts].
// Its ids are equal when the text was, and only then but for a chance of one in four billion; 0 means none, or not known.
type Exchange struct {
	Context
	Validator uint32
	// Variant is taken under this response's Vary or, if it has none, under the URL's previous one.
	Variant uint32
	// Related are the objects, plus one, that an unsafe request's Location and
	// Content-Location name on its own host. For a GET, the first is the object whose
	// copy answers it by No-Vary-Search. Only HAR has them.
	Related [2]uint32

	HeaderBytes, URLLength int32 // 0 if unknown
	db.Caching
}

// A Context says where a request was made, and what for.
type Context struct {
	TopSite, FrameSite uint32
	Flags              db.Flags
	Type               db.ResourceType
	HasHeaders         bool // false for a request from an input without response headers
}

// A PackedExchange is an [Exchange] in a third of the room. [Trace.ExchangeOf] unpacks it.
type PackedExchange struct {
	Context
	validator, variant     uint32
	headerBytes, urlLength int32

	directives                               uint32
	maxAge, age, date, expires, lastModified packedSeconds
	rare                                     uint32 // if not 0, the place plus one of all that the fields above can't hold
}

type rareExchange struct {
	db.Caching
	related [2]uint32
}

// packedSeconds is a number plus one, so that 0 stands for db.Unknown.
type packedSeconds uint32

func packSeconds(n int64) packedSeconds {
	if n < 0 || n >= math.MaxUint32 {
		return 0
	}
	return packedSeconds(n + 1)
}

func (p packedSeconds) unpack() int64 {
	if p == 0 {
		return db.Unknown
	}
	return int64(p) - 1
}

var noCaching = db.NewRecord().Caching

func (p *PackedExchange) unpackCaching(c *db.Caching) {
	*c = noCaching
	c.MaxAge, c.Age, c.Directives = p.maxAge.unpack(), p.age.unpack(), db.Directives(p.directives)
	c.Date, c.Expires, c.LastModified = p.date.unpack(), p.expires.unpack(), p.lastModified.unpack()
}

// ExchangeOf returns request i's exchange. The trace must have them.
func (t *Trace) ExchangeOf(i int) (x Exchange) {
	p := &t.Exchange[i]
	x.Context, x.Validator, x.Variant = p.Context, p.validator, p.variant
	x.HeaderBytes, x.URLLength = p.headerBytes, p.urlLength
	if p.rare == 0 {
		p.unpackCaching(&x.Caching)
	} else {
		x.Caching, x.Related = t.rare[p.rare-1].Caching, t.rare[p.rare-1].related
	}
	return x
}

// ClearsCache spares unpacking an exchange for [db.ClearsCache].
func (p *PackedExchange) ClearsCache() bool { return p.directives&uint32(db.ClearsCache) != 0 }

// HasRelated reports whether any exchange names other objects.
func (t *Trace) HasRelated() bool {
	for i := range t.rare {
		if t.rare[i].related != [2]uint32{} {
			return true
		}
	}
	return false
}

// addExchange gives the latest row a record's headers. Salt keeps apart the sites of inputs whose ids have nothing in common.
func (b *builder) addExchange(r *db.Record, salt db.ID, related [2]uint32) {
	length := func(n int64) int32 { return int32(min(max(n, 0), math.MaxInt32)) }
	p := PackedExchange{
		Context:   Context{b.siteID(r.TopSite, salt), b.siteID(r.FrameSite, salt), r.Flags, r.Type, true},
		validator: folded(r.Validator), variant: folded(r.Variant), headerBytes: length(r.HeaderBytes), urlLength: length(r.URLLength),
		directives: uint32(r.Directives), maxAge: packSeconds(r.MaxAge), age: packSeconds(r.Age),
		date: packSeconds(r.Date), expires: packSeconds(r.Expires), lastModified: packSeconds(r.LastModified),
	}
	var kept db.Caching
	p.unpackCaching(&kept)
	if kept != r.Caching || related != [2]uint32{} {
		b.rare = append(b.rare, rareExchange{r.Caching, related})
		p.rare = uint32(len(b.rare))
	}
	b.exchange = bulk.Append(padded(b.exchange, len(b.object)-1, PackedExchange{}), p)
}

func (b *builder) siteID(site, salt db.ID) uint32 {
	if site == 0 {
		return 0
	}
	id := b.siteIDs.ID(uint64(site^salt), b.sites)
	b.sites = max(b.sites, id+1)
	return id + 1
}

func folded(id db.ID) uint32 {
	if id == 0 {
		return 0
	}
	return max(uint32(id^id>>32), 1)
}
