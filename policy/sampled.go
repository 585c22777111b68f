package policy

import "math/rand/v2"

const sampleSize = 64

// sampled is the common part of the policies that evict the worst of a random sample. It keeps what they know of each object.
type sampled[Object any] struct {
	*Cache
	random rand.PCG
	// Objects and their slots have no gaps, so that a draw is one look-up.
	objects []Object
	slots   []Slot
	places  Column[uint32]
	drawn   [sampleSize]uint32
}

func newSampled[Object any](setup Setup) sampled[Object] {
	return sampled[Object]{Cache: setup.cache, random: *rand.NewPCG(setup.Seed, 0)}
}

func (p *sampled[Object]) object(s Slot) *Object { return &p.objects[p.places[s]] }

func (p *sampled[Object]) add(s Slot, o Object) {
	p.places.Set(s, uint32(len(p.slots)))
	p.objects = append(p.objects, o)
	p.slots = append(p.slots, s)
}

func (p *sampled[Object]) Remove(s Slot) {
	place, last := p.places[s], len(p.slots)-1
	p.objects[place], p.slots[place] = p.objects[last], p.slots[last]
	p.places[p.slots[place]] = place
	p.objects, p.slots = p.objects[:last], p.slots[:last]
}

// sample returns places in objects: all of them, if there are no more than a sample.
func (p *sampled[Object]) sample() []uint32 {
	n := uint64(len(p.slots))
	if n <= sampleSize {
		for i := range uint32(n) {
			p.drawn[i] = i
		}
		return p.drawn[:n]
	}
	random := p.random // a copy can stay in registers
	for i := 0; i < sampleSize; i += 2 {
		both := random.Uint64()
		p.drawn[i], p.drawn[i+1] = uint32((both>>32)*n>>32), uint32(uint64(uint32(both))*n>>32)
	}
	p.random = random
	return p.drawn[:]
}
