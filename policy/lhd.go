package policy

import (
	"math"
	"math/bits"
)

// The authors' code serves millions of requests: it learns every 2^20, over 20,000 ages of equal width. One person never
// makes so many, so this learns far more often, over ages that double.
var lhdPolicy = Definition{
	Name: "lhd",
	Idea: "Least hit density. Learns the ages at which objects are hit and evicted, in classes by the age of their last hit. " +
		"Evicts, of 64 sampled, the one with the fewest hits to expect for its size and its remaining stay.",
	Source:     "Beckmann, Chen and Cidon, NSDI 2018",
	Params:     []Parameter{IntParam("every", 4096, 16, 1<<30, "requests between two rounds of learning")},
	EntryBytes: wordBytes + 1, // last use and class
	New: func(setup Setup) Policy {
		p := &lhd{sampled: newSampled[lhdObject](setup), every: uint64(setup.Int("every"))}
		setup.cache.chargeHistory(lhdClasses * lhdAges * 3 * wordBytes)
		p.learn()
		return p
	},
}

const (
	lhdAges    = 24
	lhdClasses = 9 // never hit, and a class for each factor of 8 in the age of the last hit
	lhdDecay   = 0.9

	// Explorers are spared, so that old ages are seen too: one newcomer in 32, in a hundredth of the cache,
	// until their age is a hundred times the objects held.
	lhdExploreOneIn, lhdExplorersShare, lhdExplorerAge = 32, 100, 100
)

type lhd struct {
	sampled[lhdObject]
	every           uint64
	hits, evictions [lhdClasses][lhdAges]float32
	// densities is padded to powers of two, with the oldest age repeated, which spares the search its checks of bounds.
	densities [16][64]float32
	exploring int64 // bytes
}

type lhdObject struct {
	last     uint64
	perByte  float32
	class    uint8
	explorer uint8 // 1 for one, and else 0
}

// age is the logarithm of the requests since its last.
func (o *lhdObject) age(now uint64) int { return min(bits.Len64(now-o.last+1)-1, lhdAges-1) }

func (p *lhd) Observe(*Request) {
	if p.clock%p.every == 0 {
		p.learn()
	}
}

// learn adds half a hit at every age, so that a class with no history ranks by age alone.
func (p *lhd) learn() {
	for class := range lhdClasses {
		var hits, ends, stay float32
		for age := lhdAges - 1; age >= 0; age-- {
			width := float32(int(1) << age)
			endsHere := p.hits[class][age] + p.evictions[class][age]
			hits, stay = hits+p.hits[class][age], stay+float32(width*(ends+endsHere/2))
			ends += endsHere
			p.densities[class][age] = (hits + 0.5) / (stay + width)
			p.hits[class][age] *= lhdDecay
			p.evictions[class][age] *= lhdDecay
		}
		for age := lhdAges; age < len(p.densities[class]); age++ {
			p.densities[class][age] = p.densities[class][lhdAges-1]
		}
	}
}

func (p *lhd) Hit(s Slot, _ *Request) {
	o := p.object(s)
	age := o.age(p.clock)
	p.hits[o.class][age]++
	o.last, o.class = p.clock, uint8(1+age/3)
	p.stopExploring(s)
}

func (p *lhd) stopExploring(s Slot) {
	if p.object(s).explorer != 0 {
		p.object(s).explorer = 0
		p.exploring -= p.cost(s)
	}
}

func (p *lhd) Insert(s Slot, _ *Request) {
	cost := p.cost(s)
	o := lhdObject{last: p.clock, perByte: 1 / float32(cost+1)}
	if p.random.Uint64()%lhdExploreOneIn == 0 && p.exploring+cost <= p.capacity/lhdExplorersShare {
		o.explorer = 1
		p.exploring += cost
	}
	p.add(s, o)
}

func (p *lhd) Victim() Slot {
	sample := p.sample()
	return p.slots[sample[leastDense(sample, p.objects, &p.densities, p.clock+1)]]
}

// leastDense returns a place in the sample. It is most of the policy's time, and which object wins can't be
// foreseen. So a density's bits, which sort as it does, are joined with the place, and a minimum needs no branch.
func leastDense(sample []uint32, objects []lhdObject, densities *[16][64]float32, next uint64) uint32 {
	spared := lhdExplorerAge * uint64(len(objects))
	least := uint64(math.MaxUint32) << 32
	for i, place := range sample {
		o := &objects[place]
		since := next - o.last
		density := math.Float32bits(densities[o.class%16][bits.Len64(since|1)-1] * o.perByte)
		rank := uint64(density)<<32 | uint64(i)
		if since <= spared*uint64(o.explorer) {
			rank = math.MaxUint64
		}
		least = min(least, rank)
	}
	return uint32(least)
}

func (p *lhd) Remove(s Slot) {
	o := p.object(s)
	p.evictions[o.class][o.age(p.clock)]++
	p.stopExploring(s)
	p.sampled.Remove(s)
}
