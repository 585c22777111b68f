package main

import (
	"os"
	"syscall"
)

// ignoredSignals is not empty, which would mean all of them.
var ignoredSignals = []os.Signal{syscall.SIGPIPE}
