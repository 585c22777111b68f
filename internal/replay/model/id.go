package model

import (
	"math"
	"math/bits"
	"math/rand/v2"
)

const (
	second        = 1_000_000 // in microseconds
	secondsPerDay = 24 * 60 * 60
	day           = secondsPerDay * second
)

// An id names anything in the model, and all that is random about that thing follows from it.
// So the web is never held in memory, and no person depends on another.
type id uint64

// The roots of ids, and the traits that are drawn from one.
const (
	personRoot = iota
	hostRoot
	recordedRoot
	commonRoot
	templateTrait
	pageTrait
	sharedTrait
	urlTrait
	contentTrait
	phaseTrait
	useTrait
	siteRoot
	innerTrait
)

func (i id) child(n uint64) id {
	x := (uint64(i) ^ (n+1)*0xd1342543de82ef95) * 0x9e3779b97f4a7c15
	x = (x ^ x>>31) * 0xbf58476d1ce4e5b9
	return id(x^x>>29) | 1
}

func (i id) with(other id) id { return i.child(uint64(other)) }

// uniform returns a trait as a number in [0, 1).
func (i id) uniform(trait uint64) float64 { return float64(i.child(trait)>>11) / (1 << 53) }

func (i id) random() *rand.Rand { return rand.New(rand.NewPCG(uint64(i), 0)) }

// zipf draws a rank below n with a probability near 1/(rank+1).
func zipf(random *rand.Rand, n int) int {
	return min(int(math.Pow(float64(n+1), random.Float64()))-1, n-1)
}

// pick returns the place in which a uniform number falls, given shares that add up to 1 or less, or else their count.
func pick(shares []float64, uniform float64) int {
	for i, share := range shares {
		uniform -= share
		if uniform < 0 {
			return i
		}
	}
	return len(shares)
}

func normalShareBelow(z float64) float64 { return (1 + math.Erf(z/math.Sqrt2)) / 2 }

// NormalScore is the number that a share of the standard normal distribution lies below.
func NormalScore(share float64) float64 { return math.Sqrt2 * math.Erfinv(2*share-1) }

// evenShare returns the nth of 1/2, 1/4, 3/4, 1/8, 5/8 …, of which any first few cover the shares from 0 to 1 evenly.
func evenShare(n int) float64 { return float64(bits.Reverse32(uint32(n+1))) / (1 << 32) }
