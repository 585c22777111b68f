package order

// Links chain slots into any number of queues. A slot is in at most one.
type Links struct{ links Column[link] }

type link struct{ older, newer Slot }

// A Queue is slots from oldest to newest. The zero value is empty.
type Queue struct{ oldest, newest Slot }

// Oldest returns the front of the queue, or None.
func (q *Queue) Oldest() Slot { return q.oldest }

// Newer returns the slot behind s in its queue, or None.
func (l *Links) Newer(s Slot) Slot { return l.links[s].newer }

// Push adds s as the queue's newest.
func (l *Links) Push(q *Queue, s Slot) {
	l.links.Set(s, link{older: q.newest})
	if l.links[q.newest].newer = s; q.newest == None {
		q.oldest = s
	}
	q.newest = s
}

// Pop takes the oldest slot out of a queue that is not empty.
func (l *Links) Pop(q *Queue) Slot {
	s := q.oldest
	q.oldest = l.links[s].newer
	if l.links[q.oldest].older = None; q.oldest == None {
		q.newest = None
	}
	return s
}

// Remove takes s out of the queue that holds it.
func (l *Links) Remove(q *Queue, s Slot) {
	// The links of None absorb the writes at either end.
	at := l.links[s]
	l.links[at.older].newer = at.newer
	l.links[at.newer].older = at.older
	if at.older == None {
		q.oldest = at.newer
	}
	if at.newer == None {
		q.newest = at.older
	}
}

// Renew makes s the newest of the queue that holds it.
func (l *Links) Renew(q *Queue, s Slot) {
	l.Remove(q, s)
	l.Push(q, s)
}
