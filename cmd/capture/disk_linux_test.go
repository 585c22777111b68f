package main

import (
	"testing"

	"golang.org/x/sys/unix"
)

// fillDisk makes every write of one process fail, as on a full disk, until restore.
func fillDisk(t *testing.T, pid int) (restore func()) {
	var before unix.Rlimit
	must(t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, nil, &before))
	must(t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 0, Max: before.Max}, nil))
	return func() { must(t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, &before, nil)) }
}
