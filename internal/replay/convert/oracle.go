package convert

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"pocketcache/internal/replay/trace"
	"pocketcache/internal/timestamp"
)

func newOracle(t *trace.Trace) (header string, row rowEncoder, err error) {
	if n := t.Len(); n > 0 && (t.Time[0] < 0 || t.Time[n-1]/timestamp.Second > math.MaxUint32) {
		return "", nil, errors.New("oracleGeneral holds only times from 1970 to 2105; convert to CSV or a recording")
	}
	if slices.ContainsFunc(t.ObjectSize, func(size int64) bool { return size > math.MaxUint32 }) {
		return "", nil, errors.New("oracleGeneral holds only objects below 4 GiB; convert to CSV or a recording")
	}
	// Positions count from 1, and -1 means never again.
	next := make([]int32, t.Len())
	following := slices.Repeat([]int32{-1}, len(t.ObjectSize))
	for i, object := range slices.Backward(t.Object) {
		next[i], following[object] = following[object], int32(i+1)
	}
	return "", func(out []byte, i int) []byte {
		out = binary.LittleEndian.AppendUint32(out, uint32(t.Time[i]/timestamp.Second))
		out = binary.LittleEndian.AppendUint64(out, uint64(t.Object[i])+1)
		out = binary.LittleEndian.AppendUint32(out, uint32(t.ObjectSize[t.Object[i]]))
		return binary.LittleEndian.AppendUint64(out, uint64(next[i]))
	}, nil
}
