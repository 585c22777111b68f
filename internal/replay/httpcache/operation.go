package httpcache

// An Operation is what a request does to a cache, as far as that can be told before any policy or size is known.
type Operation uint8

// The operations. The first four look for a copy, and the last two are not counted as requests.
const (
	Judge       Operation = iota // the browser's rules decide what a copy is good for
	Access                       // any copy answers, and a miss is stored: the rule of [Ideal]
	FirstStore                   // no cache can have a copy yet, and the response is stored
	Unstorable                   // nor can it here, and the response is not stored
	Bypass                       // can't be answered or stored
	Invalidate                   // the same, and it removes copies
	ServedAbove                  // answered above the HTTP cache
	Touch                        // the same, but the HTTP cache is told of the use
)

// IsLookup reports whether the request would take a copy from the cache.
func (o Operation) IsLookup() bool { return o <= Unstorable }

// Counted reports whether it is a request to the HTTP cache or the network.
func (o Operation) Counted() bool { return o <= Invalidate }
