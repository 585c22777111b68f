package intern

import (
	"math/rand/v2"
	"testing"
)

func TestNumbersAgreeWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var numbers Numbers
	ids := map[uint64]uint32{}
	for range 20_000 {
		key, next := rng.Uint64N(5000)<<(rng.IntN(2)*40), uint32(len(ids))
		want, known := ids[key]
		if !known {
			want, ids[key] = next, next
		}
		if numbers.ID(key, next) != want {
			t.Fatalf("key %d did not get id %d", key, want)
		}
	}
}
