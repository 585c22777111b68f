// Capture records a volunteer's browsing, anonymised, for replay. See docs/capture.md.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"pocketcache/internal/command"
	"pocketcache/internal/record/chromium"
	"pocketcache/internal/record/desktop"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	var code int
	if len(os.Args) == 1 && desktop.StartedByClick() && chromium.HasWindow(nil) {
		code = takePart(ctx)
	} else {
		code = command.Run(ctx, newApp(), os.Args)
	}
	stop()
	os.Exit(code)
}

func newApp() *cli.App {
	return &cli.App{
		Name:  "capture",
		Usage: "record a browser's requests, anonymised, for cache research",
		Description: "Start with 'capture record', and browse as usual. At its end it says how to make the file to send.\n" +
			"A double click on this program does the same with no terminal. A recording holds no address, cookie or page content.\n" +
			"For your own app, start with 'capture tour'.",
		Reader: os.Stdin, Writer: os.Stdout, ErrWriter: os.Stderr,
		Commands: []*cli.Command{
			recordCommand(), statusCommand(), pauseCommand(), resumeCommand(), excludeCommand(),
			showCommand(), forgetCommand(), exportCommand(), tourCommand(), demoCommand(),
		},
	}
}
