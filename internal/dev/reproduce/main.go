// Reproduce is scripts/reproduce: it reruns the papers' experiments on the traces that it is given.
package main

import (
	"errors"
	"log"
	"os"
	"path/filepath"
	"strings"

	"pocketcache/internal/replay/render"

	"github.com/urfave/cli/v2"
)

func main() {
	log.SetFlags(0)
	app := &cli.App{
		Name: "scripts/reproduce", Usage: "rerun the five papers' experiments, judge their claims, and draw their main figures", HideHelpCommand: true,
		UsageText: `scripts/reproduce [FLAGS] [DATA...]

Each DATA is a trace, as a file or a folder. A folder with bu/ or logs/ in it is
the public data (docs/development.md), and each file in those two is a trace.
The default is the folder that POCKETCACHE_DATA names.`,
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Value: "figures", Usage: "put the figures in `DIR`"},
			&cli.StringFlag{Name: "format", Value: "svg", Usage: "draw them as `svg|pdf|png`"},
		},
		Action: run,
	}
	if err := app.Run(os.Args); err != nil {
		log.Fatal("reproduce: ", err)
	}
}

func run(c *cli.Context) error {
	inputs := c.Args().Slice()
	if public := os.Getenv("POCKETCACHE_DATA"); len(inputs) == 0 && public != "" {
		inputs = []string{public}
	}
	if len(inputs) == 0 || !render.IsFigureName("."+c.String("format")) {
		return cli.Exit("reproduce: name a trace or set POCKETCACHE_DATA, and a format of svg, pdf or png: see --help", 2)
	}
	if err := os.MkdirAll(c.String("out"), 0o755); err != nil {
		return err
	}
	for _, data := range inputs {
		for _, path := range traces(data) {
			if err := reproduce(c, path); err != nil {
				return err
			}
		}
	}
	return nil
}

func reproduce(c *cli.Context, path string) error {
	findings, err := Trace(c.Context, path)
	if err != nil {
		return err
	}
	traceName, _, _ := strings.Cut(filepath.Base(path), ".")
	for _, f := range findings {
		name := filepath.Join(c.String("out"), traceName+"-"+f.Name+"."+c.String("format"))
		file, err := os.Create(name)
		if err != nil {
			return err
		}
		if err := errors.Join(f.Figure.Write(file, name), file.Close()); err != nil {
			return err
		}
		log.Print("Wrote ", name)
	}
	return Write(os.Stdout, filepath.Base(path), findings)
}

func traces(data string) (paths []string) {
	for _, folder := range []string{"bu", "logs"} {
		entries, _ := os.ReadDir(filepath.Join(data, folder)) // either may be absent
		for _, entry := range entries {
			if !strings.HasPrefix(entry.Name(), "expected") {
				paths = append(paths, filepath.Join(data, folder, entry.Name()))
			}
		}
	}
	if paths == nil {
		return []string{data}
	}
	return paths
}
