//go:build unix && !linux

package main

import "testing"

func fillDisk(t *testing.T, _ int) (restore func()) {
	t.Log("a full disk is tried on Linux only")
	return nil
}
