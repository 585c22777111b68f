package policy_test

import (
	"fmt"
	"log"

	"pocketcache/policy"
)

// Compare two policies on your own requests.
func Example() {
	sizes := []int64{100, 100, 900} // by object
	for _, name := range []string{"lru", "pocket"} {
		spec, err := policy.Parse(name)
		if err != nil {
			log.Fatal(err)
		}
		cache, hits := spec.New(1000, policy.Options{}), 0
		for _, object := range []uint32{0, 1, 0, 1, 2, 0, 1, 2, 0, 1} {
			if cache.Access(&policy.Request{Object: object, Size: sizes[object]}) {
				hits++
			}
		}
		fmt.Println(name, "hits:", hits, "bytes written:", cache.Stats().BytesWritten)
	}
	// Output:
	// lru hits: 2 bytes written: 2400
	// pocket hits: 6 bytes written: 200
}
