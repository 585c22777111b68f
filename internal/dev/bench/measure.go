//go:build unix

package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os/exec"
	"runtime"
	"slices"
	"syscall"
	"time"

	"pocketcache/internal/bytesize"
)

// repeats is how often a command is timed. The median counts.
const repeats = 3

type reading struct {
	seconds float64
	peak    int64 // resident bytes
	output  []byte
}

func (r reading) String() string {
	return fmt.Sprintf("%7.2f s %9s", r.seconds, bytesize.Format(r.peak))
}

// measure runs a command once.
func (b *bench) measure(command ...string) (reading, error) {
	var messages bytes.Buffer
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Stderr = b.dir, &messages
	start := time.Now()
	output, err := cmd.Output()
	if err != nil {
		return reading{}, fmt.Errorf("%s: %w\n%s", cmd, err, &messages)
	}
	r := reading{time.Since(start).Seconds(), cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss, output}
	if runtime.GOOS != "darwin" { // elsewhere it counts KiB
		r.peak <<= 10
	}
	return r, nil
}

// compare runs our command and another by turns, so that both meet the same load, and prints a row of their medians.
// It returns how many times as long the other took, or 0 if that names no program.
func (b *bench) compare(name string, ours, other []string) (ratio float64, err error) {
	commands := [][]string{ours, other}
	if other[0] == "" {
		commands = commands[:1]
	}
	readings := make([][]reading, len(commands))
	for range repeats {
		for i, command := range commands {
			r, err := b.measure(command...)
			if err != nil {
				return 0, err
			}
			readings[i] = append(readings[i], r)
		}
	}
	fmt.Printf("%-14s", name)
	for _, some := range readings {
		slices.SortFunc(some, func(a, b reading) int { return cmp.Compare(a.seconds, b.seconds) })
		fmt.Print(" ", some[repeats/2])
	}
	if len(readings) > 1 {
		ratio = readings[1][repeats/2].seconds / readings[0][repeats/2].seconds
		fmt.Printf(" %7.1f", ratio)
	}
	fmt.Println()
	return ratio, nil
}
