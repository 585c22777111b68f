package policy

import "pocketcache/internal/order"

// A Policy decides which object a full cache gives up. The [Cache] does the rest: it finds objects, counts
// the bytes, and asks for victims until a newcomer fits. A policy may also be an [Admitter] and an [Observer].
//
// A request is valid only during the call, and the cache panics if a policy changes it. To see how full the
// cache is, or to evict a batch, keep [Setup.Contents].
type Policy interface {
	// Insert notes an object that has just been stored in a slot.
	Insert(s Slot, r *Request)
	// Hit notes a request for the object in a slot.
	Hit(s Slot, r *Request)
	// Victim chooses the next object to evict, and the cache then calls Remove. It holds at least one.
	// After a batch of [Contents.Evict] it may return None.
	Victim() Slot
	// Remove forgets a slot, whose object was evicted, replaced or deleted.
	Remove(s Slot)
}

// An Admitter is a policy that may refuse a newcomer. It is asked before anything is evicted for that.
type Admitter interface {
	Admit(r *Request) bool
}

// An Observer is a policy that learns from every request, before the cache looks for its object.
type Observer interface {
	Observe(r *Request)
}

// A Slot is a small number that stands for an object while a cache holds it. Slots count from 1 and are reused.
type Slot = order.Slot

// None is the slot of no object.
const None = order.None

// A Column holds a value for each slot. Write one with Set(slot, value), which grows the column, and read it by indexing.
type Column[T any] = order.Column[T]

// A Queue is slots from oldest to newest. The zero value is empty.
type Queue struct {
	links order.Links
	ends  order.Queue
}

// Push adds a slot that is not in the queue as its newest.
func (q *Queue) Push(s Slot) { q.links.Push(&q.ends, s) }

// Remove takes out a slot that is in the queue.
func (q *Queue) Remove(s Slot) { q.links.Unlink(&q.ends, s) }

// MoveToNewest moves a slot that is in the queue to its end.
func (q *Queue) MoveToNewest(s Slot) {
	q.Remove(s)
	q.Push(s)
}

// Oldest returns the front of the queue, or None.
func (q *Queue) Oldest() Slot { return q.ends.Oldest() }

// Newer returns the slot behind one that is in the queue, or None.
func (q *Queue) Newer(s Slot) Slot { return q.links.Newer(s) }

// Newest returns the end of the queue, or None.
func (q *Queue) Newest() Slot { return q.ends.Newest() }

// Older returns the slot before one that is in the queue, or None.
func (q *Queue) Older(s Slot) Slot { return q.links.Older(s) }
