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

func ExampleBudget() {
	// Each day, someone loads the same 500 KiB, and a new picture of 200 KiB.
	r, err := replay.Budget(context.Background(), replay.BudgetOptions{Traces: []string{"testdata/week.csv"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d KiB with %s, and %d KiB of downloads a month\n", r.Size>>10, r.Policy, r.Downloads>>10)
	// Output:
	// 1024 KiB with lru, and 8142 KiB of downloads a month
}

func ExampleCheck() {
	found, err := replay.Check(context.Background(), replay.CheckOptions{HARs: []string{"testdata/shop.har"}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("The repeat visit downloads", found.Repeat.Bytes, "bytes.")
	for _, fix := range found.Fixes {
		fmt.Println(fix.Kind, fix.URLs, "would save", fix.Saves.Bytes)
	}
	// Output:
	// The repeat visit downloads 82000 bytes.
	// no_store [https://shop.example/app.3f9a1c7e.js] would save 80000
}
