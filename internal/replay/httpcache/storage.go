package httpcache

const (
	// blockWaste is what a file leaves unused of its last block of 4 KiB, on average.
	blockWaste = 2 * kib
	// codeOverScript is the bytes of Chromium's compiled code for each byte of a script as it was sent. docs/validation.md has the measurement.
	codeOverScript = 2.3
)

// OnDisk returns the storage that a cache's entries take in whole blocks.
func (p *Profile) OnDisk(bytes int64, entries int) int64 {
	return bytes + int64(entries)*p.entry.files*blockWaste
}

// CodeCache returns the storage that compiled code takes beside a cache, given the bytes of the scripts that it has served.
func (p *Profile) CodeCache(capacity, scriptBytes int64) int64 {
	return int64(min(codeOverScript*float64(scriptBytes), p.codeCacheShare*float64(capacity)))
}

// LargestEntry returns the largest body that a cache of the given size stores.
func (p *Profile) LargestEntry(capacity int64) int64 {
	return min(p.largestEntry.of(capacity), capacity)
}
