package httpcache

import "strings"

// An Outcome is how one request was answered.
type Outcome uint8

// The outcomes.
const (
	Miss       Outcome = iota
	Revalidate         // a round trip and no body
	Hit                // no wait for the network
	Uncounted          // never reached the HTTP cache
)

func (o Outcome) String() string { return [...]string{"miss", "revalidate", "hit", "uncounted"}[o] }

// A Reason says why a request missed.
type Reason uint8

// The reasons.
const (
	NoReason Reason = iota
	FirstRequest
	NotStorable
	Expired // stale, with no way to revalidate
	Changed // the server had another version, or an unsafe request or Clear-Site-Data removed the copy
	Vary
	Partition // stored, but for another site
	Reload    // the request refused any copy
	Killed    // lost when the browser was killed
	TooLarge
	Evicted // or refused by the policy
	Reasons // their count
)

var reasonNames = [Reasons]string{
	"", "first_request", "not_storable", "expired", "changed", "vary", "other_partition", "reload", "killed", "too_large", "evicted",
}

func (r Reason) String() string { return reasonNames[r] }

// Label is the reason in words.
func (r Reason) Label() string { return strings.ReplaceAll(r.String(), "_", " ") }

// IsForLackOfRoom reports whether a larger cache may avoid the miss.
func (r Reason) IsForLackOfRoom() bool { return r == TooLarge || r == Evicted }

// A Copy says what a decision leaves unsaid about the cache's copy.
type Copy uint8

// The states of a copy. Zero is any other.
const (
	Absent    Copy = 1 + iota // a miss for which the cache held none
	Refreshed                 // a stale hit, after which the server is asked in the background
)

// A Decision is one request's outcome. With a fifth field Go would pass it through memory, which slows every run.
type Decision struct {
	Outcome Outcome
	Reason  Reason
	Copy    Copy
	// SavedBytes is the body that did not travel. It is 0 for a stale hit whose changed body comes in the background.
	SavedBytes int64
}
