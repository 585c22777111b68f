//go:build unix

// Bench is scripts/bench: it times whole runs of replay, beside libCacheSim if it is given one.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

var parts = map[string]func(*bench) error{"sweep": (*bench).sweep, "study": (*bench).study, "people": (*bench).people, "summaries": (*bench).summaries}

type bench struct {
	replay, earlier, peer, dir string
	seed                       string
}

func main() {
	log.SetFlags(0)
	app := &cli.App{
		Name: "scripts/bench", Usage: "time replay on modelled people", HideHelpCommand: true,
		UsageText: "scripts/bench [FLAGS] [CACHESIM]\n\nCACHESIM is the path of libCacheSim's cachesim, to time beside it.",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "part", Value: "sweep", Usage: "`P,...` from sweep, study, people, summaries"},
			&cli.StringFlag{Name: "earlier", Usage: "time the study beside another build of replay at `PATH`"},
			&cli.StringFlag{Name: "seed", Value: "1", Usage: "`N` that draws the people"},
			&cli.StringFlag{Name: "replay", Required: true, Hidden: true},
		},
		Action: run,
	}
	if err := app.Run(os.Args); err != nil {
		log.Fatal("bench: ", err)
	}
}

func run(c *cli.Context) (err error) {
	b := &bench{replay: c.String("replay"), seed: c.String("seed")}
	if c.NArg() > 1 {
		return errors.New("give flags first, and at most one path: see --help")
	}
	if b.peer, err = program(c.Args().First()); err != nil {
		return err
	}
	if b.earlier, err = program(c.String("earlier")); err != nil {
		return err
	}
	names := strings.Split(c.String("part"), ",")
	if at := slices.IndexFunc(names, func(name string) bool { return parts[name] == nil }); at >= 0 {
		return fmt.Errorf("unknown part %q: see --help", names[at])
	}
	if b.dir, err = os.MkdirTemp("", "pocketcache-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)
	for _, name := range names {
		if err := parts[name](b); err != nil {
			return err
		}
		fmt.Println()
	}
	return nil
}

// program returns a path that holds in any folder, or "" for no name.
func program(name string) (string, error) {
	if name == "" {
		return "", nil
	}
	path, err := exec.LookPath(name)
	if err != nil {
		return "", err
	}
	return filepath.Abs(path)
}
