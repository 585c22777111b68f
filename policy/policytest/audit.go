package policytest

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"pocketcache/policy"
)

// An audit keeps its own books on one cache.
type audit struct {
	spec     policy.Spec
	cache    *policy.Cache
	capacity int64
	options  policy.Options
	stored   map[uint32]int64 // the size of each object that was stored and has not been seen to go
}

// use gives the cache a request in one of the ways that a simulation does.
func (a *audit) use(r *policy.Request, random *rand.Rand) error {
	switch random.IntN(20) {
	case 0:
		a.cache.Pass(r)
		a.cache.Remove(r.Object)
		if a.cache.Contains(r.Object) {
			return errors.New("a removed object is held")
		}
	case 1: // changed content
		a.cache.Get(r)
		r.Size = random.Int64N(500)
		if a.cache.Put(r) {
			a.stored[r.Object] = r.Size
		}
	case 2:
		a.cache.Pass(r)
		if random.IntN(20) == 0 {
			a.cache.Clear()
			clear(a.stored)
		}
	default:
		return a.access(r)
	}
	return nil
}

func (a *audit) access(r *policy.Request) error {
	before := a.cache.Stats()
	if a.cache.Access(r) {
		if _, wasStored := a.stored[r.Object]; !wasStored {
			return errors.New("a hit on an object that was not stored")
		}
		return nil
	}
	a.stored[r.Object] = r.Size
	if r.Size > a.capacity && !a.options.CountMetadata && !a.spec.Resizes() && a.cache.Stats() != before {
		return errors.New("an oversized object evicted or was written")
	}
	return nil
}

// recount compares the cache with the books, and drops from those what has gone.
func (a *audit) recount() error {
	var bytes int64
	for object, size := range a.stored {
		if a.cache.Contains(object) {
			bytes += size
		} else {
			delete(a.stored, object)
		}
	}
	used, capacity := a.cache.Used(), a.cache.Capacity()
	switch {
	case used > capacity:
		return fmt.Errorf("it is overfilled, with %d bytes", used)
	case a.options.MaxEntries > 0 && a.cache.Len() > a.options.MaxEntries:
		return fmt.Errorf("it is overfilled, with %d objects", a.cache.Len())
	case a.cache.Len() != len(a.stored):
		return fmt.Errorf("its Len is %d, but %d objects are held", a.cache.Len(), len(a.stored))
	case !a.options.CountMetadata && used != bytes, a.options.CountMetadata && used < bytes+int64(len(a.stored)):
		return fmt.Errorf("its Used is %d, but the objects have %d bytes", used, bytes)
	case capacity != a.capacity && (!a.spec.Resizes() || capacity > 4*a.capacity || capacity < a.capacity/4):
		return fmt.Errorf("its capacity became %d", capacity)
	}
	return nil
}
