//go:build unix

package main

import (
	"os"
	"syscall"
)

// ignoredSignals would kill the recorder with its output, or suspend it and with it every new tab.
var ignoredSignals = []os.Signal{syscall.SIGPIPE, syscall.SIGTSTP, syscall.SIGTTOU}
