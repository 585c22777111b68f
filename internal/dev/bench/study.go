//go:build unix

package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"pocketcache/internal/bytesize"
)

// busyMonth is about 330,000 requests a person.
var busyMonth = []string{"--habits", "desktop", "--days", "30", "--sessions", "4", "--pages-per-session", "24"}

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
	fmt.Printf("%-14s %19s %19s %7s\n", "", "table", "JSON", "ratio")
	for _, args := range [][]string{{"budget", dir}, {"model"}} {
		table := slices.Concat([]string{b.replay}, args, []string{"--threads", "2"})
		if _, err := b.compare(args[0], table, slices.Concat(table, []string{"--output", "json"})); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) people() error {
	fmt.Println("The budget of modelled people who all browse as much, four weeks each")
	for _, people := range []int{10, 100} {
		dir, err := b.savePeople(people, "--sessions", "2", "--pages-per-session", "16")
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

// summaries copies a few people's, under new names, into a large study.
func (b *bench) summaries() error {
	const people, copies = 20, 500
	dir, err := b.savePeople(people)
	if err != nil {
		return err
	}
	recordings, err := filepath.Glob(filepath.Join(dir, "*.db"))
	if err := errors.Join(err, os.Mkdir(filepath.Join(b.dir, "summaries"), 0o700)); err != nil {
		return err
	}
	var seconds float64
	var largest int
	for person, recording := range recordings {
		r, err := b.measure(b.replay, "summary", recording, "--out", "/dev/stdout", "--threads", "2")
		for n := 0; n < copies && err == nil; n++ {
			renamed := bytes.Replace(r.output, []byte(`"volunteer": "`), fmt.Appendf(nil, `"volunteer": "%d-`, n), 1)
			err = os.WriteFile(filepath.Join(b.dir, "summaries", fmt.Sprintf("%d-%d.json", n, person)), renamed, 0o600)
		}
		if err != nil {
			return err
		}
		seconds, largest = max(seconds, r.seconds), max(largest, len(r.output))
	}
	fmt.Printf("Summaries of %d modelled people's four weeks take up to %.1f s and %d bytes\n", people, seconds, largest)
	for _, folder := range []string{dir, "summaries"} {
		r, err := b.measure(b.replay, "budget", folder, "--threads", "2", "--output", "json")
		var answer struct {
			People         int
			Recommendation struct{ Size int64 }
		}
		if err := errors.Join(err, json.Unmarshal(r.output, &answer)); err != nil {
			return err
		}
		fmt.Printf("%-10s %6d people need %8s %s\n", filepath.Base(folder), answer.People, bytesize.Format(answer.Recommendation.Size), r)
	}
	return nil
}
