// Package policytest checks a policy against the contract that the simulator relies on.
package policytest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"pocketcache/internal/bytesize"
	"pocketcache/policy"
)

// Test fails the test unless the policy, with parameters such as "bits=2", passes [Check].
func Test(tb testing.TB, d policy.Definition, parameters ...string) {
	tb.Helper()
	spec, err := d.Spec(parameters...)
	if err == nil {
		err = Check(spec)
	}
	if err != nil {
		tb.Error(err)
	}
}

// Check uses caches of the policy in every way, at several sizes, and returns the first fault. A policy must
// name only victims that it holds, never panic, repeat itself for a seed, and read only the fields that it needs.
func Check(spec policy.Spec) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%v", fault)
		}
		if err != nil {
			err = fmt.Errorf("policy %q: %w", spec, err)
		}
	}()
	for seed, capacity := range []int64{0, 1, 150, 700, 4000, 12_000, bytesize.Max} {
		for _, options := range []policy.Options{{Seed: 7}, {Seed: 7, CountMetadata: true}, {Seed: 7, MaxEntries: 1 + 3*(seed%3)}} {
			if err := checkTwice(spec, capacity, options, uint64(seed)); err != nil {
				return fmt.Errorf("at %d bytes with %+v: %w", capacity, options, err)
			}
		}
	}
	return checkNeeds(spec)
}

func checkTwice(spec policy.Spec, capacity int64, options policy.Options, seed uint64) error {
	var used [2][]int64 // by run and request
	for run := range used {
		a := &audit{spec: spec, cache: spec.New(capacity, options), capacity: capacity, options: options, stored: map[uint32]int64{}}
		random := rand.New(rand.NewPCG(seed, 1))
		for i, r := range Requests(seed, 1000) {
			if err := errors.Join(a.use(&r, random), a.recount()); err != nil {
				return fmt.Errorf("request %d: %w", i, err)
			}
			used[run] = append(used[run], a.cache.Used())
		}
	}
	if !slices.Equal(used[0], used[1]) {
		return errors.New("a second run differs: take all randomness from Setup.Seed, and neither range over a map nor share state between caches")
	}
	return nil
}

func checkNeeds(spec policy.Spec) error {
	full, bare := spec.New(3000, policy.Options{}), spec.New(3000, policy.Options{})
	for i, r := range Requests(2, 3000) {
		if full.Access(&r) != bare.Access(new(onlyNeeded(r, spec.Needs()))) {
			return fmt.Errorf("request %d: it reads a field of the request that its Needs leave out, and that a simulation would leave at 0", i)
		}
	}
	return nil
}
