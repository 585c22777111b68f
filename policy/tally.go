package policy

// A tally counts requests by object, and is emptied in time proportional to the objects counted.
type tally struct {
	requests []uint32 // by object
	objects  []uint32 // those with any
}

func (t *tally) add(object uint32) {
	if int(object) >= len(t.requests) {
		t.requests = append(t.requests, make([]uint32, int(object)+1-len(t.requests))...)
	}
	if t.requests[object]++; t.requests[object] == 1 {
		t.objects = append(t.objects, object)
	}
}

func (t *tally) reset() {
	for _, object := range t.objects {
		t.requests[object] = 0
	}
	t.objects = t.objects[:0]
}
