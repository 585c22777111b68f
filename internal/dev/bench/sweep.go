//go:build unix

package main

import (
	"fmt"
	"math"
	"strings"
)

const sweepSizes = "1MiB,2MiB,4MiB,8MiB,16MiB,32MiB,64MiB,128MiB"

// sweepPolicies are those that libCacheSim has too.
var sweepPolicies = strings.Fields("lru fifo lfu sieve s3-fifo gdsf arc lirs lecar hyperbolic lhd")

func (b *bench) sweep() error {
	people, err := b.savePeople(30, "--days", "30", "--habits", "desktop")
	if err != nil {
		return err
	}
	const trace = "month.oracleGeneral.bin"
	if _, err := b.measure(b.replay, "convert", people, "--out", trace); err != nil {
		return err
	}
	fmt.Printf("Eight sizes over 30 modelled people's month, whole process, two threads\n%-14s %19s %19s %7s\n", "", "replay", "libCacheSim", "ratio")
	product := 1.0
	for _, name := range sweepPolicies {
		ratio, err := b.compare(name,
			[]string{b.replay, "run", trace, "--policy", name, "--size", sweepSizes, "--threads", "2", "--output", "json"},
			[]string{b.peer, trace, "oracleGeneral", strings.ReplaceAll(name, "-", ""), strings.ReplaceAll(sweepSizes, "MiB", "mb"), "--num-thread", "2"})
		if err != nil {
			return err
		}
		product *= ratio
	}
	if b.peer != "" {
		fmt.Printf("%-54s %7.1f\n", "geometric mean", math.Pow(product, 1/float64(len(sweepPolicies))))
	}
	return nil
}
