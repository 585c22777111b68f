package bodydiff

import (
	"crypto/sha256"
	"math/bits"
	"slices"

	"github.com/klauspost/compress/zstd"
)

// dczMagic opens a response with Content-Encoding: dcz (RFC 9842).
var dczMagic = []byte{0x5e, 0x2a, 0x4d, 0x18, 0x20, 0x00, 0x00, 0x00}

// WithDictionary returns a body as a server would send it to a browser that offers the old one as its dictionary.
func WithDictionary(old, body []byte) ([]byte, error) {
	const largeBody = 64 << 10 // below it, the best level costs more to set up than it saves
	level := zstd.SpeedBestCompression
	if len(body) < largeBody {
		level = zstd.SpeedDefault
	}
	// The window must reach from each part of the body back to its place in the old one. A single segment asks
	// of the browser no more memory than the body's size.
	window := max(1<<bits.Len(uint(len(old)+len(body))), zstd.MinWindowSize)
	encoder, err := zstd.NewWriter(nil,
		zstd.WithEncoderLevel(level), zstd.WithEncoderDictRaw(0, old), zstd.WithWindowSize(window),
		zstd.WithSingleSegment(true), zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false))
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(old)
	return encoder.EncodeAll(body, slices.Concat(dczMagic, sum[:])), encoder.Close()
}
