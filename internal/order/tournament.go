package order

import (
	"math"
	"math/bits"
)

// A Tournament finds the slot with the lowest (key, tie) in O(log n) per change.
// Unlike a heap it replays one fixed path per change, without a branch that
// the processor could mispredict. The zero value is empty.
type Tournament struct {
	// nodes[1] is the root and nodes[len/2+s] the leaf of slot s.
	nodes []node
	// stale is a removed slot whose path has not been replayed: a cache mostly
	// refills the slot that it has just freed, and then one replay serves both.
	stale Slot
}

type node struct {
	key, tie uint64
	slot     Slot
}

var vacant = node{key: math.MaxUint64, tie: math.MaxUint64}

// Set enters a slot or changes its rank. The tie must be below the largest uint64.
func (t *Tournament) Set(s Slot, key, tie uint64) {
	if int(s) >= len(t.nodes)/2 {
		t.grow(s)
	}
	if t.stale == s {
		t.replay(s, node{key, tie, s})
		return
	}
	t.settle()
	nodes, n := t.nodes, node{key, tie, s}
	i := len(nodes)/2 + int(s)
	if nodes[i].slot != None {
		t.replay(s, n)
		return
	}
	for ; i > 0 && beats(&n, &nodes[i]) == 1; i /= 2 { // a new entrant changes only the matches that it wins
		nodes[i] = n
	}
}

// Raise is [Tournament.Set] for a slot that is entered and whose rank does not
// fall. It is quicker, since only the matches that the slot had won can change.
func (t *Tournament) Raise(s Slot, key, tie uint64) {
	t.settle()
	nodes := t.nodes
	i := len(nodes)/2 + int(s)
	nodes[i] = node{key, tie, s}
	for i /= 2; i > 0 && nodes[i].slot == s; i /= 2 {
		nodes[i] = nodes[2*i+beats(&nodes[2*i+1], &nodes[2*i])]
	}
}

// Remove takes an entered slot out.
func (t *Tournament) Remove(s Slot) {
	t.settle()
	t.stale = s
}

// Min returns the lowest slot and its key, or None.
func (t *Tournament) Min() (Slot, uint64) {
	if t.settle(); len(t.nodes) == 0 {
		return None, vacant.key
	}
	return t.nodes[1].slot, t.nodes[1].key
}

// Search visits slots with low keys before those with high ones, roughly.
// Each visit returns the highest key that is still of interest.
func (t *Tournament) Search(visit func(s Slot, key uint64) (bound uint64)) {
	if s, key := t.Min(); s != None {
		t.searchRivals(1, visit(s, key), visit)
	}
}

// searchRivals searches below node i, whose own winner has been visited.
func (t *Tournament) searchRivals(i int, bound uint64, visit func(Slot, uint64) uint64) uint64 {
	for winner := t.nodes[i].slot; 2*i < len(t.nodes); {
		if i *= 2; t.nodes[i].slot != winner {
			i++
		}
		if rival := &t.nodes[i^1]; rival.slot != None && rival.key <= bound {
			bound = t.searchRivals(i^1, visit(rival.slot, rival.key), visit)
		}
	}
	return bound
}

func (t *Tournament) settle() {
	if t.stale != None {
		t.replay(t.stale, vacant)
	}
}

func (t *Tournament) replay(s Slot, n node) {
	t.stale = None
	nodes := t.nodes
	key, tie, slot := n.key, n.tie, n.slot
	for i := len(nodes)/2 + int(s); i > 0; i >>= 1 {
		nodes[i] = node{key, tie, slot}
		rival := nodes[i^1] // the root's rival is nodes[0], whose result is not stored
		_, borrow := bits.Sub64(rival.tie, tie, 0)
		_, borrow = bits.Sub64(rival.key, key, borrow)
		lost := -borrow
		key ^= (key ^ rival.key) & lost
		tie ^= (tie ^ rival.tie) & lost
		slot ^= (slot ^ rival.slot) & Slot(lost)
	}
}

// beats returns 1 if a ranks below b, else 0.
func beats(a, b *node) int {
	_, borrow := bits.Sub64(a.tie, b.tie, 0)
	_, borrow = bits.Sub64(a.key, b.key, borrow)
	return int(borrow)
}

func (t *Tournament) grow(s Slot) {
	t.settle()
	leaves := 1 << bits.Len32(uint32(s))
	nodes := make([]node, 2*leaves)
	for i := leaves + copy(nodes[leaves:], t.nodes[len(t.nodes)/2:]); i < len(nodes); i++ {
		nodes[i] = vacant
	}
	for i := leaves - 1; i > 0; i-- {
		nodes[i] = nodes[2*i+beats(&nodes[2*i+1], &nodes[2*i])]
	}
	t.nodes = nodes
}
