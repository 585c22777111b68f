package trace

import "fmt"

// The limits of docs/traces.md. Those on counts hold for each part of the input.
const (
	maxRequests   = 500_000_000 // 6 GB at the least
	maxObjects    = 200_000_000
	maxObjectSize = 1 << 40
	MaxTotalBytes = 1 << 62 // keeps every sum inside an int64
	maxArchives   = 2       // an archive inside an archive
	maxCopiedZip  = 4 << 30
)

var (
	errTooManyRequests = fmt.Errorf("the input passes the limit of %d million requests; split it, or replay a sample", maxRequests/1_000_000)
	errTooManyObjects  = fmt.Errorf("the input passes the limit of %d million objects; split it, or replay a sample", maxObjects/1_000_000)
	errHugeObject      = fmt.Errorf("the size passes the limit of %d TiB; correct it, or check that it is a size in bytes", maxObjectSize>>40)
	// ErrHugeTotal is the error of sizes that pass MaxTotalBytes.
	ErrHugeTotal = fmt.Errorf("the sizes add up to more than the limit of %d EiB; check that they are sizes in bytes", MaxTotalBytes>>60)
)
