// Capture records a volunteer's browsing, anonymised, for replay. See docs/capture.md.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	code := command.Run(ctx, newApp(), os.Args)
	stop()
	os.Exit(code)
}

func newApp() *cli.App {
	return &cli.App{
		Name:  "capture",
		Usage: "record a browser's requests, anonymised, for cache research",
		Description: "Start with 'capture record', browse as usual, and send the file that 'capture export' writes.\n" +
			"No address, cookie or page content is ever stored.",
		Reader: os.Stdin, Writer: os.Stdout, ErrWriter: os.Stderr,
		Commands: []*cli.Command{
			recordCommand(), statusCommand(), pauseCommand(), resumeCommand(), excludeCommand(),
			showCommand(), forgetCommand(), exportCommand(), demoCommand(),
		},
	}
}
