package main

import (
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"pocketcache/policy"
)

func TestTheFolderHoldsWhatTheCacheDoes(t *testing.T) {
	load := func(name string) ([]byte, error) { return []byte(strings.Repeat(name, 50)), nil }
	for _, spec := range policy.All() {
		c, random, hits := newFileCache(t.TempDir(), spec, 1500), rand.New(rand.NewPCG(1, 2)), 0
		for range 200 {
			name := strconv.Itoa(random.IntN(1 + random.IntN(60)))
			content, isHit, err := c.read(name, load)
			if want, _ := load(name); err != nil || string(content) != string(want) {
				t.Fatalf("%s: %s has %q, %v", spec, name, content, err)
			}
			if files, _ := os.ReadDir(c.folder); len(files) != c.cache.Len() {
				t.Fatalf("%s: %d files for %d objects", spec, len(files), c.cache.Len())
			}
			if isHit {
				hits++
			}
		}
		if hits == 0 {
			t.Errorf("%s never hits", spec)
		}
	}
}
