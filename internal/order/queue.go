package order

// A Queue is slots from oldest to newest, chained by [Links]. The zero value is empty.
type Queue struct{ oldest, newest Slot }

// Oldest returns the front of the queue, or None.
func (q *Queue) Oldest() Slot { return q.oldest }

// Newest returns its end, or None.
func (q *Queue) Newest() Slot { return q.newest }

// Links chain slots into any number of queues. A slot is in at most one. The zero value is ready.
type Links struct {
	neighbours Column[neighbours] // those of None absorb the writes at a queue's ends
}

type neighbours struct{ older, newer Slot }

// Newer returns the slot behind s in its queue, or None.
func (l *Links) Newer(s Slot) Slot { return l.neighbours[s].newer }

// Older returns the slot before s in its queue, or None.
func (l *Links) Older(s Slot) Slot { return l.neighbours[s].older }

// Push adds s as the queue's newest.
func (l *Links) Push(q *Queue, s Slot) {
	newest := q.newest
	l.neighbours.Set(s, neighbours{older: newest})
	if newest == None {
		q.oldest = s
	}
	q.newest = s
	l.neighbours[newest].newer = s
}

// Unlink takes s out of the queue that holds it.
func (l *Links) Unlink(q *Queue, s Slot) {
	all := l.neighbours
	n := all[s]
	if n.older == None {
		q.oldest = n.newer
	}
	if n.newer == None {
		q.newest = n.older
	}
	all[n.older].newer = n.newer
	all[n.newer].older = n.older
}
