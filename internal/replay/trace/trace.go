// Package trace reads recordings, HAR files, logs and public traces into one
// compact form with dense integer ids.
package trace

import "pocketcache/db"

// A Trace is requests in time order, equal times in their input order, held as
// one slice per field. A slice that the input has no data for is nil.
type Trace struct {
	// Per request.
	Time      []int64  // microseconds since 1970, UTC; see Timeless
	Object    []uint32 // index into the per-object slices
	User      []uint32 // index into Users; nil if there is one user
	Size      []int64  // body bytes, filled in where unknown; nil if always the object's size
	UTCOffset []int32  // seconds
	Facts     []Facts
	Timing    []Timing
	Exchange  []PackedExchange // non-nil if any input has response headers
	rare      []rareExchange

	// Per object, that is, per URL.
	ObjectSize  []int64    // the first known size of a full response, or else of any
	ObjectHost  []uint32   // below Hosts, or NoHost
	ObjectFlags []db.Flags // HTTPS, HasQuery and HasCGI

	Users []string // at least one, and each has a request
	Hosts int
	Names *Names // nil unless asked for

	Timeless  bool // the input has no times, so requests are a second apart
	Synthetic bool
	ReadOnce  bool // some of it came from a pipe, and can't be loaded again

	senders map[string]Sender   // by user
	setups  map[string]db.Setup // likewise

	Tally    Tally
	Warnings []string // ways in which this input could mislead, each a sentence
}

// NoHost is the host of an object whose URL names none.
const NoHost = ^uint32(0)

// Facts are what most logs know about a request. The zero value is an ordinary one.
type Facts struct {
	Status   uint16 // 0 if unknown
	Method   db.Method
	ServedBy db.Source
}

// Timing is how long the recorded request took, in microseconds; -1 where unknown.
// Only requests that went to the network have any.
type Timing struct{ Connect, FirstByte, Total int32 }

// A Tally accounts for every record of the input: Records equals Requests plus all Skipped.
type Tally struct {
	Records, Requests int64
	Skipped           map[string]int64    // by reason
	FirstPlaces       map[string][]string // by reason, the first few as "file:line"
	Lost              int64               // requests and events that a recorder reported missing
	Estimated         int64               // requests whose size is an estimate
	Prefilled         int64               // requests with headers that a cache answered before the input shows any load of their URL
	CacheDisabled     int64               // requests of HAR files that were saved with the cache disabled
	Toured            int64               // requests that 'capture tour' made
	Columns           []Columns
}

// Len returns the number of requests.
func (t *Trace) Len() int { return len(t.Object) }

// SetupOf returns what recorded a user.
func (t *Trace) SetupOf(user int) db.Setup { return t.setups[t.Users[user]] }

// Unseen returns what the recorder of any user was not told.
func (t *Trace) Unseen() (unseen db.Unseen) {
	for _, setup := range t.setups {
		unseen |= setup.Unseen
	}
	return unseen
}

// SizeOf returns request i's own body size. For a 304 or a cache hit it is the whole object's.
func (t *Trace) SizeOf(i int) int64 {
	if t.Size == nil {
		return t.ObjectSize[t.Object[i]]
	}
	return t.Size[i]
}

// FactsOf returns request i's facts, or the zero value if the input has none.
func (t *Trace) FactsOf(i int) Facts {
	if t.Facts == nil {
		return Facts{}
	}
	return t.Facts[i]
}

// Storable reports whether the papers' ideal cache may store the response.
func (f Facts) Storable() bool {
	if f.Method != db.MethodUnknown && f.Method != db.MethodGet {
		return false
	}
	switch f.Status {
	case 0, 200, 203, 206, 300, 301, 302, 304:
		return true
	}
	return false
}
