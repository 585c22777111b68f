package commands

import (
	"errors"
	"fmt"
	"runtime"
	"strings"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/replay/trace"
)

const inputCategory = "Input:"

// inputFlags are those of every command that reads traces.
func inputFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "format", Category: inputCategory,
			Usage: "read as `FORMAT`, not by content: " + strings.Join(trace.Formats, ", ")},
		&cli.StringFlag{Name: "columns", Category: inputCategory, Usage: "the columns of a table or of JSON lines, as `LIST` like object=path,size=3"},
		&cli.StringFlag{Name: "date-order", Category: inputCategory, Usage: "`ORDER` of a CSV date like 01/02/2025: dmy or mdy"},
		&cli.BoolFlag{Name: "skip-cached", Category: inputCategory, DisableDefaultText: true,
			Usage: "drop what the recorded browser's own cache served"},
		&cli.BoolFlag{Name: "cacheable-only", Category: inputCategory, DisableDefaultText: true,
			Usage: "drop queries, \"cgi\" and uncacheable statuses"},
		&cli.BoolFlag{Name: "keep-private", Category: inputCategory, DisableDefaultText: true,
			Usage: "keep a NetLog's private tabs, which is all that a scripted browser may have"},
		&cli.BoolFlag{Name: "skip-damaged", Category: inputCategory, DisableDefaultText: true,
			Usage: "leave out and list volunteers' files that can't be read"},
		threadsFlag(),
	}
}

func threadsFlag() cli.Flag {
	return &cli.IntFlag{Name: "threads", Usage: "use at most `N` processors", DefaultText: "all"}
}

// useThreads applies --threads to the whole process, and returns the number.
func useThreads(c *cli.Context) (int, error) {
	if c.IsSet("threads") {
		if c.Int("threads") < 1 {
			return 0, command.Usage(errors.New("--threads must be 1 or more"))
		}
		runtime.GOMAXPROCS(min(c.Int("threads"), 4*runtime.NumCPU()))
	}
	return runtime.GOMAXPROCS(0), nil
}

// readOptions reads inputFlags.
func readOptions(c *cli.Context) (trace.Options, error) {
	threads, err := useThreads(c)
	if err != nil {
		return trace.Options{}, err
	}
	options := trace.Options{
		Format: c.String("format"), Columns: c.String("columns"), DateOrder: c.String("date-order"),
		SkipCached: c.Bool("skip-cached"), CacheableOnly: c.Bool("cacheable-only"), KeepPrivate: c.Bool("keep-private"), Threads: threads,
		SkipDamaged: c.Bool("skip-damaged"),
	}
	return options, command.Usage(options.Check())
}

func needFiles(c *cli.Context) error {
	if c.Args().Present() {
		return nil
	}
	return command.Usage(fmt.Errorf("name a file or folder to read, as in '%s recording.db', or try 'replay demo'", c.Command.HelpName))
}
