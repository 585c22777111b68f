// Package policy simulates caches under replacement policies. It holds no
// content, and knows no files or HTTP: a cache is told of requests for numbered
// objects, and says which of them it would have held.
//
// [Parse] a policy, make a cache with [Spec.New], and pass each request to [Cache.Access].
// To add a policy of your own, write a [Policy] and [Register] its [Definition].
package policy

import "time"

// A Request is one use of an object. Object and Size are always read; the other
// fields only by policies whose [Spec.Needs] includes the name beside them.
type Request struct {
	// Object numbers the object. Number from 0 upward: a cache keeps 4 bytes for each, up to the largest.
	Object uint32
	// Size is the bytes that storing it takes.
	Size int64

	// Time is in microseconds since 1970 and must not decrease. NeedsTime.
	Time int64

	// Host numbers the object's host, from 0 upward. NeedsHost.
	Host uint32
	// Day numbers the local calendar day. NeedsHost.
	Day int32

	// Connect and Transfer are how long this request took to open a connection, and
	// from then to its last byte; 0 if it was not measured. NeedsTiming.
	Connect, Transfer time.Duration
	// Latency is how long a miss would take. NeedsTiming.
	Latency time.Duration

	// Kind says what the object is. NeedsKind.
	Kind Kind

	// Site numbers the site in the address bar from 0 upward, or the host where no site is known. NeedsSite.
	Site uint32

	// Response is what the browser knows of the object. NeedsResponse.
	Response Response
	// Lifetime is how long the response is fresh after it is fetched. NeedsResponse.
	Lifetime time.Duration
	// OpenBytes is the memory that Firefox takes for an entry that it has open; 0 for any other cache. NeedsResponse.
	OpenBytes int32

	// NextIn counts the requests from this one to the next for the object: 1 if
	// it comes directly after, 0 if there is none. NeedsFuture.
	NextIn int64
	// Later counts all later requests for the object. NeedsFuture.
	Later int64

	// Resource is what the page wanted the object for, or OtherResource if the trace does not say. NeedsKind or NeedsResponse.
	Resource Resource
}

// A Resource is one of the twelve types that a recording tells apart. [Type] groups them.
type Resource uint8

// The resources, numbered as in a recording. FetchResource includes XMLHttpRequest.
const (
	OtherResource Resource = iota
	DocumentResource
	StylesheetResource
	ScriptResource
	ImageResource
	FontResource
	MediaResource
	FetchResource
	PrefetchResource
	PingResource
	PreflightResource
	ManifestResource
)

// Kind is a set of facts about an object.
type Kind uint8

const (
	// Page is a tab's own document.
	Page Kind = 1 << iota
	// Media is audio or video.
	Media
	// Unusable is a response that may be stored, but can be neither served again nor revalidated.
	Unusable
)

// A Response describes an object that a browser asked for. With no Type, as in a log, the rest is not read:
// the object then never expires, and a hit saves its whole size.
type Response struct {
	Type Type
	// CanRevalidate says that a stale copy may still spare the body.
	CanRevalidate bool
	// FromMemory says that the renderer answered the request, and only tells the cache of it.
	FromMemory bool
	// Body is the bytes that a hit spares the network.
	Body int64
	// Usable is how long it may be served without waiting for the network: its Lifetime, and any stale-while-revalidate.
	Usable time.Duration
}

// A Type is what a page uses an object for.
type Type uint8

// The types. Code is scripts, style sheets and fonts.
const (
	Untyped Type = iota
	Code
	Image
	OtherType
)

func (r *Request) body() int64 {
	if r.Response.Type == Untyped {
		return r.Size
	}
	return r.Response.Body
}

func (r *Request) usableUntil() int64 {
	const never = 1 << 62
	if r.Response.Type == Untyped {
		return never
	}
	return r.Time + r.Response.Usable.Microseconds()
}

// Needs is a set of the optional fields of a [Request].
type Needs uint8

// The groups of fields.
const (
	NeedsTime Needs = 1 << iota
	NeedsHost
	NeedsTiming
	NeedsKind
	NeedsFuture
	NeedsResponse
	NeedsSite
)

const microsPerSecond = int64(time.Second / time.Microsecond)
