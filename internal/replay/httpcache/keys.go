package httpcache

import (
	"slices"

	"pocketcache/db"
	"pocketcache/internal/replay/trace"
)

type cacheKey struct {
	first, last int64 // of a piece; last is -1 for the whole
	wholeKey
}

type wholeKey struct {
	top, frame, object uint32
	document           db.Flags
}

func (p *planner) keyOfWhole(object uint32, x *trace.Exchange) cacheKey {
	key := cacheKey{wholeKey: wholeKey{object: object}, last: -1}
	if p.profile.partition >= byTopSite {
		key.top = x.TopSite
	}
	if p.profile.partition == byTopAndFrameSite {
		key.frame, key.document = x.FrameSite, x.Flags&db.SubframeDocument
		if x.Flags&db.MainFrameDocument != 0 {
			key.document = x.Flags & db.CrossSiteStart
		}
	}
	return key
}

// findKey spares most requests the map: few URLs have more than one key.
func (p *planner) findKey(k cacheKey) (key uint32, known bool) {
	if number, seen := p.objects.Find(k.object); seen && k.last == -1 && p.urls[number].first == k.wholeKey {
		return p.urls[number].firstKey, true
	}
	key, known = p.otherKeys[k]
	return key, known
}

func (p *planner) key(k cacheKey) uint32 {
	key, known := p.findKey(k)
	if !known {
		key = p.newKey()
		p.otherKeys[k] = key
	}
	return key
}

// firstKey is key for a URL's first request. Another request may have invalidated it already.
func (p *planner) firstKey(k cacheKey) uint32 {
	if p.hasRelated {
		if key, known := p.otherKeys[k]; known {
			return key
		}
	}
	return p.newKey()
}

func (p *planner) newKey() uint32 {
	p.entries = append(p.entries, keyHistory{})
	return uint32(len(p.entries) - 1)
}

// invalidated returns the keys that a request removes from the cache.
func (p *planner) invalidated(whole cacheKey, x *trace.Exchange, facts trace.Facts) (keys []uint32) {
	unsafe := slices.Contains([]db.Method{db.MethodPost, db.MethodPut, db.MethodDelete, db.MethodPatch}, facts.Method) ||
		facts.Method == db.MethodOther && p.profile.has(invalidatesOnUnknownMethod) ||
		facts.Method == db.MethodOptions && p.profile.has(invalidatesOnOptions)
	if !unsafe || p.profile.Library != nil || facts.Status >= 400 && !p.profile.has(invalidatesOnError) {
		return nil
	}
	keys = append(keys, p.key(whole))
	for _, piece := range p.pieces[keys[0]] {
		keys = append(keys, p.key(piece))
	}
	for _, object := range x.Related {
		if object != 0 && p.profile.has(invalidatesLocations) {
			keys = append(keys, p.key(p.keyOfWhole(object-1, x)))
		}
	}
	return keys
}

func (p *planner) findClearingHosts(rows []int32) {
	p.clearable = map[uint32][]uint32{}
	for _, row := range rows {
		if p.trace.Exchange[row].ClearsCache() && p.profile.has(obeysClearSiteData) {
			p.clearable[p.trace.HostOf(int(row))] = nil
		}
	}
}

// clears reports whether a response empties its host's cache, in every partition. Its own entry goes too.
func (p *planner) clears(r *request) bool {
	return r.exchange.Directives&db.ClearsCache != 0 && !r.response.fromCache && p.profile.has(obeysClearSiteData)
}

func (p *planner) noteClearable(r *request) {
	if len(p.clearable) == 0 {
		return
	}
	host := p.trace.HostOf(r.row)
	if keys, everClears := p.clearable[host]; everClears {
		p.clearable[host] = append(keys, r.key)
	}
}

func (p *planner) takeClearable(r *request) []uint32 {
	host := p.trace.HostOf(r.row)
	keys := p.clearable[host]
	p.clearable[host] = nil
	return keys
}
