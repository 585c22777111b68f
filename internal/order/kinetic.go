package order

import (
	"math"
	"math/bits"
)

// A Kinetic finds the slot with the largest (deadline − now) × weight as time
// moves forward. Each match notes when its loser could overtake, and is played
// again only then. Ties go to the lower tie value. The zero value is empty.
type Kinetic struct {
	nodes []match // laid out as in Tournament
}

type match struct {
	deadline, weight float64
	tie              uint64
	validUntil       float64 // the earliest rematch in this subtree
	slot             Slot
}

var noMatch = match{validUntil: math.Inf(1)}

// Set enters a slot or changes it. Now must never decrease between calls.
func (k *Kinetic) Set(s Slot, now, deadline, weight int64, tie uint64) {
	if int(s) >= len(k.nodes)/2 {
		k.grow(s)
	}
	k.replace(s, float64(now), match{float64(deadline), float64(weight), tie, math.Inf(1), s})
}

// Remove takes an entered slot out.
func (k *Kinetic) Remove(s Slot, now int64) { k.replace(s, float64(now), noMatch) }

// Max returns the leading slot, or None.
func (k *Kinetic) Max(now int64) Slot {
	if len(k.nodes) == 0 {
		return None
	}
	k.refresh(1, float64(now))
	return k.nodes[1].slot
}

func (k *Kinetic) replace(s Slot, now float64, leaf match) {
	i := len(k.nodes)/2 + int(s)
	k.nodes[i] = leaf
	for i /= 2; i > 0; i /= 2 {
		winner, validUntil := k.nodes[i].slot, k.nodes[i].validUntil
		k.play(i, now)
		if n := &k.nodes[i]; n.slot == winner && winner != s && n.validUntil >= validUntil {
			return // the matches above saw the same player, and are at worst replayed early
		}
	}
}

func (k *Kinetic) refresh(i int, now float64) {
	if k.nodes[i].validUntil < now {
		k.refresh(2*i, now)
		k.refresh(2*i+1, now)
		k.play(i, now)
	}
}

func (k *Kinetic) play(i int, now float64) {
	winner, loser := &k.nodes[2*i], &k.nodes[2*i+1]
	validUntil := min(winner.validUntil, loser.validUntil)
	// The conversions forbid fused multiply-adds, which would round the two sides differently.
	lead := float64((winner.deadline-now)*winner.weight) - float64((loser.deadline-now)*loser.weight)
	if winner.slot == None || loser.slot != None && (lead < 0 || lead == 0 && loser.tie < winner.tie) {
		winner, loser, lead = loser, winner, -lead
	}
	if closing := winner.weight - loser.weight; loser.slot != None && closing > 0 {
		validUntil = min(validUntil, now+max(lead/closing-1, 0))
	}
	k.nodes[i] = *winner
	k.nodes[i].validUntil = validUntil
}

func (k *Kinetic) grow(s Slot) {
	leaves := 1 << bits.Len32(uint32(s))
	nodes := make([]match, 2*leaves)
	for i := range leaves {
		nodes[i].validUntil = math.Inf(-1) // played at the next refresh
		nodes[leaves+i] = noMatch
	}
	copy(nodes[leaves:], k.nodes[len(k.nodes)/2:])
	k.nodes = nodes
}
