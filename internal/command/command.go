// Package command holds what both tools do alike: flags after file names, exit codes and the version.
package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// version is set by scripts/release.
var version string

// Version returns the release's version, or what the Go toolchain knows of this build.
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}

// usageError is a mistake on the command line.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// ErrRegression exits with 3.
var ErrRegression = errors.New("a figure is over its limit")

// Usage marks an error as wrong usage, which exits with 2. Nil stays nil.
func Usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

const (
	exitFailure    = 1
	exitUsage      = 2
	exitRegression = 3
	// ExitInterrupted is the exit code after Ctrl-C, as shells report it.
	ExitInterrupted = 130
)

// Run runs the app and returns its exit code, having printed any error.
func Run(ctx context.Context, app *cli.App, args []string) int {
	app.Version = Version()
	app.DisableSliceFlagSeparator = true
	app.ExitErrHandler = func(*cli.Context, error) {}
	app.OnUsageError = flagError
	app.Action = unknownCommand
	for _, sub := range app.Commands {
		sub.OnUsageError = flagError
		sub.HideHelpCommand = true // or a file named "help" or "h" could not be read
	}
	var stderr io.Writer = os.Stderr
	if app.ErrWriter != nil {
		stderr = app.ErrWriter
	}

	args, err := flagsFirst(app, args)
	if err == nil {
		err = app.RunContext(ctx, args)
	}
	switch {
	case err == nil:
		return 0
	case errors.Is(err, context.Canceled):
		_, _ = fmt.Fprintf(stderr, "%s: interrupted\n", app.Name)
		return ExitInterrupted
	}
	_, _ = fmt.Fprintf(stderr, "%s: %v\n", app.Name, err)
	switch {
	case errors.As(err, new(usageError)):
		return exitUsage
	case errors.Is(err, ErrRegression):
		return exitRegression
	}
	return exitFailure
}

func flagError(c *cli.Context, err error, _ bool) error {
	return Usage(fmt.Errorf("%w; see '%s --help'", err, c.Command.HelpName))
}

func unknownCommand(c *cli.Context) error {
	if c.Args().Present() {
		return Usage(fmt.Errorf("unknown command %q; see '%s --help'", c.Args().First(), c.App.Name))
	}
	c.App.Writer = c.App.ErrWriter
	if err := cli.ShowAppHelp(c); err != nil {
		return err
	}
	return Usage(errors.New("name a command"))
}

// flagsFirst moves a subcommand's flags ahead of its other arguments, since
// urfave/cli stops reading flags at the first of those. All after "--" stays an argument.
func flagsFirst(app *cli.App, args []string) ([]string, error) {
	if len(args) < 2 || app.Command(args[1]) == nil {
		return args, nil
	}
	sub := app.Command(args[1])
	flags, operands := slices.Clone(args[:2]), []string{"--"}
	for rest := args[2:]; len(rest) > 0; rest = rest[1:] {
		switch arg := rest[0]; {
		case arg == "--":
			return slices.Concat(flags, operands, rest[1:]), nil
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			operands = append(operands, arg)
		case arg == "--help" || arg == "-h":
			return []string{args[0], args[1], arg}, nil
		case !takesValue(sub, strings.TrimLeft(arg, "-")):
			flags = append(flags, arg)
		case len(rest) == 1:
			return nil, Usage(fmt.Errorf("%s needs a value; see '%s %s --help'", arg, app.Name, sub.Name))
		default:
			flags = append(flags, arg, rest[1])
			rest = rest[1:]
		}
	}
	return append(flags, operands...), nil
}

func takesValue(sub *cli.Command, name string) bool {
	for _, flag := range sub.Flags {
		if documented, ok := flag.(cli.DocGenerationFlag); ok && slices.Contains(flag.Names(), name) {
			return documented.TakesValue()
		}
	}
	return false
}
