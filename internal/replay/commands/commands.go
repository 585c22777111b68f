// Package commands is the command line of replay: flags in, output out, and a file for each subcommand.
package commands

import (
	"context"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"
	"time"
	_ "time/tzdata" // --tz must work where the system has no zone files

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
)

// interruptGrace is how long an interrupted command may take to remove its unfinished files.
const interruptGrace = time.Second

// Run carries out the process's command line, and returns its exit code.
func Run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, func() {
		stop()
		time.Sleep(interruptGrace) // a read from a pipe can't be cancelled
		os.Exit(command.ExitInterrupted)
	})
	app := &cli.App{
		Name:      "replay",
		Usage:     "find out how much cache a browser needs, and which policy should run it",
		UsageText: "replay COMMAND [TRACE...] [FLAGS]\nreplay TRACE... [FLAGS]   (the same as replay run)",
		Description: `Examples:
  replay model                                  a modelled budget; needs no file
  replay check app.har                          what defeats your app's cache
  replay run recording.db --html report.html
  replay budget exports/ --device webview
  replay inspect access.log.gz`,
		Commands: []*cli.Command{
			runCommand(),
			budgetCommand(),
			modelCommand(),
			checkCommand(),
			inspectCommand(),
			summaryCommand(),
			convertCommand(),
			policiesCommand(),
			demoCommand(),
		},
	}
	return command.Run(ctx, app, withDefaultCommand(app, os.Args))
}

// withDefaultCommand reads "replay FILE" as "replay run FILE".
func withDefaultCommand(app *cli.App, args []string) []string {
	ownArgs := []string{"help", "h", "--help", "-help", "-h", "--version", "-version", "-v"}
	if len(args) < 2 || app.Command(args[1]) != nil || slices.Contains(ownArgs, args[1]) {
		return args
	}
	if _, err := os.Stat(args[1]); err != nil && !strings.ContainsAny(args[1], `-./\`) {
		return args // more likely a mistyped command than a missing file
	}
	return slices.Insert(slices.Clone(args), 1, "run")
}
