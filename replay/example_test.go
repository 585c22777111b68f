package replay_test

import (
	"context"
	"fmt"
	"log"

	"pocketcache/policy"
	"pocketcache/replay"
)

func ExampleRun() {
	options := replay.Options{Traces: []string{"testdata/small.csv"}, Sizes: []int64{200}}
	for _, name := range []string{"lru", "fifo"} {
		spec, err := policy.Parse(name)
		if err != nil {
			log.Fatal(err)
		}
		options.Policies = append(options.Policies, spec)
	}
	report, err := replay.Run(context.Background(), options)
	if err != nil {
		log.Fatal(err)
	}
	for _, r := range report.Results {
		fmt.Printf("%s at %d bytes: %d hits of %d requests\n", r.Policy, r.Size, r.Hits, r.Requests)
	}
	// Output:
	// lru at 200 bytes: 4 hits of 10 requests
	// fifo at 200 bytes: 2 hits of 10 requests
}
