package simulation

import "sync"

// A reorderBuffer passes people on in the input's order, whichever workload finishes first.
type reorderBuffer struct {
	mu        sync.Mutex
	next      [2]int // part and place
	waiting   map[[2]int][]Person
	workloads map[int]int // by part, once it has ended
	pass      func(Person)
}

func newReorderBuffer(pass func(Person)) *reorderBuffer {
	return &reorderBuffer{waiting: map[[2]int][]Person{}, workloads: map[int]int{}, pass: pass}
}

func (b *reorderBuffer) add(w *Workload, people []Person) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.waiting[[2]int{w.Part, w.Index}] = people
	b.advance()
}

func (b *reorderBuffer) endPart(part, workloads int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.workloads[part] = workloads
	b.advance()
}

func (b *reorderBuffer) advance() {
	for {
		people, ready := b.waiting[b.next]
		workloads, ended := b.workloads[b.next[0]]
		switch {
		case ready:
			delete(b.waiting, b.next)
			b.next[1]++
			for _, p := range people {
				b.pass(p)
			}
		case ended && b.next[1] < workloads: // this user was left out
			b.next[1]++
		case ended:
			b.next = [2]int{b.next[0] + 1, 0}
		default:
			return
		}
	}
}
