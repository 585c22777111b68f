package intern

import (
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestTablesAgreeWithAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var texts Texts
	var numbers Numbers
	ids := map[uint64]uint32{}
	for range 20_000 {
		key, next := rng.Uint64N(5000)<<(rng.IntN(2)*40), uint32(len(ids))
		want, known := ids[key]
		if !known {
			want, ids[key] = next, next
		}
		text := strconv.AppendUint(nil, key, 10)
		// Hashing only part of the text makes equal hashes, which have to be told apart.
		if texts.ID(text, Hash(text[1:]), next) != want || numbers.ID(key, next) != want {
			t.Fatalf("key %d did not get id %d", key, want)
		}
	}
}
