package observe

// recent is a map that remembers at least its last recentSize keys, and at most twice that.
type recent[K comparable, V any] struct{ young, old map[K]V }

const recentSize = 8192

func (r *recent[K, V]) put(key K, value V) {
	if r.young == nil || len(r.young) >= recentSize {
		r.young, r.old = map[K]V{}, r.young
	}
	r.young[key] = value
}

func (r *recent[K, V]) get(key K) (value V, found bool) {
	value, found = r.young[key]
	if !found {
		value, found = r.old[key]
	}
	return value, found
}

func (r *recent[K, V]) has(key K) bool {
	_, found := r.get(key)
	return found
}
