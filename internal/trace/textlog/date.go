package textlog

const (
	second = 1_000_000 // microseconds
	// maxSeconds is the end of the year 9999.
	maxSeconds = 253402300799
)
