//go:build unix

package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// busyMonth is about 330,000 requests a person.
var busyMonth = []string{"--habits", "desktop", "--days", "30", "--sittings", "4", "--pages-per-sitting", "24"}

func (b *bench) savePeople(people int, habits ...string) (dir string, err error) {
	dir = filepath.Join(b.dir, "people-"+strconv.Itoa(people))
	_, err = b.measure(slices.Concat([]string{b.replay, "model", "--people", strconv.Itoa(people), "--seed", b.seed, "--save", dir}, habits)...)
	return dir, err
}

func (b *bench) study() error {
	dir, err := b.savePeople(5, busyMonth...)
	if err != nil {
		return err
	}
	fmt.Printf("Five modelled people's busy month, whole process, two threads\n%-14s %19s %19s %7s\n", "", "replay", "earlier", "ratio")
	for _, job := range []struct{ name, args string }{
		{"one cell", "run --policy lru --size 32MiB"},
		{"budget", "budget"},
		{"as JSON", "budget --output json"},
		{"with --html", "budget --html report.html"},
	} {
		args := append(strings.Fields(job.args), dir, "--threads", "2")
		if _, err := b.compare(job.name, slices.Concat([]string{b.replay}, args), slices.Concat([]string{b.earlier}, args)); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) people() error {
	fmt.Println("The budget of modelled people who all browse as much, four weeks each")
	for _, people := range []int{10, 100} {
		dir, err := b.savePeople(people, "--sittings", "2", "--pages-per-sitting", "16")
		if err != nil {
			return err
		}
		r, err := b.measure(b.replay, "budget", dir, "--threads", "2", "--output", "json")
		var counted struct{ Requests int64 }
		if err := errors.Join(err, json.Unmarshal(r.output, &counted)); err != nil {
			return err
		}
		fmt.Printf("%4d people %9d requests %s\n", people, counted.Requests, r)
	}
	return nil
}
