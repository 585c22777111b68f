// Validate is scripts/validate: it plays synthetic workloads in real engines, and sets what their caches did beside
// our predictions. Its tests also hold the recorder to a real server's log.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/signal"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"
)

func main() {
	log.SetFlags(0)
	engineFlag := &cli.StringSliceFlag{Name: "engine", Usage: "only `E,...` of chromium, firefox, okhttp, webkit, private, workbox"}
	common := []cli.Flag{
		&cli.StringFlag{Name: "browser-path", Usage: "Chromium's `PROGRAM`", Destination: &browserPath},
		&cli.StringFlag{Name: "keep", Usage: "leave each run's cache, trace and truth under `DIR`"},
	}
	sized := []cli.Flag{
		&cli.Uint64SliceFlag{Name: "seed", Value: cli.NewUint64Slice(1), Usage: "one workload for each `N,...`"},
		&cli.StringFlag{Name: "size", Usage: "the cache sizes, `S,...`, in place of three small ones"},
	}
	app := &cli.App{
		Name: "scripts/validate", Usage: "predict real engines' caches, and run them", HideHelpCommand: true,
		Commands: []*cli.Command{
			{Name: "caches", Usage: "fill small caches from a script", Action: inFolder(caches), Flags: slices.Concat(common, sized, []cli.Flag{
				engineFlag,
				&cli.IntFlag{Name: "requests", Value: 3000, Usage: "`N` requests a run"},
				&cli.DurationFlag{Name: "gap", Value: 20 * time.Millisecond, Usage: "`TIME` between requests"},
				&cli.DurationFlag{Name: "pause", Usage: "`TIME` for reading after each page"},
				&cli.IntFlag{Name: "restarts", Usage: "quit and start the engine `N` times a run"},
				&cli.BoolFlag{Name: "https", Usage: "serve over TLS, with a chain of three certificates"},
				&cli.IntFlag{Name: "runs", Value: 1, Usage: "`N` real runs at each size, to show their spread"},
			})},
			{Name: "rules", Usage: "try each HTTP rule once", Action: inFolder(rules), Flags: append(slices.Clip(common), engineFlag)},
			{Name: "entries", Usage: "measure what an entry takes beyond its body", Action: inFolder(entries), Flags: append(slices.Clip(common), engineFlag)},
			{Name: "code", Usage: "measure Chromium's code cache for the scripts in a folder", ArgsUsage: "FOLDER", Action: inFolder(codeCache), Flags: common},
			{Name: "loads", Usage: "tour real pages in Chromium", Action: inFolder(loads), Flags: slices.Concat(common, sized)},
			{Name: "memory", Usage: "measure what Chromium's renderer keeps from its disk cache", Action: inFolder(memory), Flags: slices.Concat(common, sized[:1])},
		},
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := app.RunContext(ctx, os.Args)
	stop()
	if err != nil {
		log.Fatal("validate: ", err)
	}
}

func inFolder(check func(c *cli.Context, dir string) error) cli.ActionFunc {
	return func(c *cli.Context) error {
		dir, err := os.MkdirTemp(c.String("keep"), "pocketcache-validate-")
		if err != nil {
			return err
		}
		if !c.IsSet("keep") {
			defer os.RemoveAll(dir)
		}
		return check(c, dir)
	}
}

// eachEngine goes on after one that fails. Without --engine it takes the first few.
func eachEngine(c *cli.Context, usual int, check func(*engine) error) (err error) {
	chosen := engines[:usual]
	if c.IsSet("engine") {
		chosen = nil
	}
	for _, name := range c.StringSlice("engine") {
		at := slices.IndexFunc(engines, func(e *engine) bool { return e.name == name })
		if at < 0 {
			return fmt.Errorf("unknown engine %q: see --help", name)
		}
		chosen = append(chosen, engines[at])
	}
	for _, e := range chosen {
		err = errors.Join(err, check(e))
	}
	return err
}

// onDisk is how many of the engines, from the first, keep their entries in files.
const onDisk = 4

func rules(c *cli.Context, dir string) error {
	return eachEngine(c, onDisk, func(e *engine) error {
		tried, differing, err := checkRules(c.Context, e, dir)
		if err != nil {
			return err
		}
		fmt.Printf("%s agrees with the %s profile on %d of %d rules\n", e.name, e.profile, tried-len(differing), tried)
		if differing != nil {
			return fmt.Errorf("%s differs on:\n%s", e.name, strings.Join(differing, "\n"))
		}
		return nil
	})
}

func entries(c *cli.Context, dir string) error {
	chain, err := publicShapedChain()
	if err != nil {
		return err
	}
	fmt.Printf("Bytes of an entry beyond its body: in the engine's files, and (as its profile charges). The chain has %d bytes.\n", chain.bytes)
	return eachEngine(c, onDisk, func(e *engine) error {
		fmt.Printf("%-9s", e.name)
		defer fmt.Println()
		for _, https := range []bool{false, true} {
			onDisk, charged, err := measureEntries(c.Context, e, https, dir)
			if err != nil {
				return err
			}
			fmt.Printf(" %6s %5d (%d)", map[bool]string{false: "HTTP", true: "HTTPS"}[https], onDisk, charged)
		}
		return nil
	})
}
