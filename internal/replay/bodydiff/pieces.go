// Package bodydiff tells how a script or a style sheet differs from that of an earlier build.
package bodydiff

import (
	"bytes"
	"hash/fnv"
	"iter"
	"slices"
)

// pieces cuts a body after each punctuation mark, so that an edit changes only the pieces that it touches.
func pieces(body []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		const longest = 256 // for a picture that is written out as text
		for len(body) > 0 {
			length := min(len(body), longest)
			if at := bytes.IndexAny(body[:length], ";,{}\n"); at >= 0 {
				length = at + 1
			}
			if !yield(body[:length]) {
				return
			}
			body = body[length:]
		}
	}
}

func hashOf(piece []byte) uint64 {
	sum := fnv.New64a()
	_, _ = sum.Write(piece) // it never fails
	return sum.Sum64()
}

// ChangedBytes counts the bytes of a body's pieces that the old body lacks, wherever they have moved.
func ChangedBytes(old, body []byte) (changed int64) {
	left := map[uint64]int32{}
	for piece := range pieces(old) {
		left[hashOf(piece)]++
	}
	for piece := range pieces(body) {
		if hash := hashOf(piece); left[hash] > 0 {
			left[hash]--
		} else {
			changed += int64(len(piece))
		}
	}
	return changed
}

// A Sketch is the smallest hashes of a body's pieces. Like bodies share most of them.
type Sketch []uint64

// SketchOf is nil for no body.
func SketchOf(body []byte) (s Sketch) {
	const kept, shortest = 128, 8
	for piece := range pieces(body) {
		if len(piece) >= shortest {
			s = append(s, hashOf(piece))
		}
	}
	slices.Sort(s)
	s = slices.Compact(s)
	return slices.Clone(s[:min(len(s), kept)])
}

// Likeness estimates the share of their pieces that two bodies have in common.
func (s Sketch) Likeness(other Sketch) float64 {
	common := 0
	for _, hash := range s {
		if _, found := slices.BinarySearch(other, hash); found {
			common++
		}
	}
	return float64(common) / float64(max(len(s), len(other), 1))
}
