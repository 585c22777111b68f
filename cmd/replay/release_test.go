package main

import (
	"strings"
	"testing"
)

func TestAMonthIsChargedWhatEachReleaseChanges(t *testing.T) {
	s := newShell(t)
	lasting := func(hash string) string {
		return strings.ReplaceAll(buildHAR(hash), "max-age=86400", "max-age=31536000")
	}
	s.write("v1.har", lasting("1a2b3c4d"))
	s.write("v2.har", lasting("9f8e7d6c"))
	s.write("half.har", strings.ReplaceAll(lasting("9f8e7d6c"), "main.7d6c9f8e", "main.3c4d1a2b"))
	s.write("precached.har", strings.ReplaceAll(lasting("9f8e7d6c"), `{"startedDateTime"`, `{"_byServiceWorker": true, "_resourceType": "fetch", "startedDateTime"`))
	s.write("precached.har", strings.Replace(s.read("precached.har"), `"_byServiceWorker": true, "_resourceType": "fetch", `, "", 1))
	// Thirty days hold three builds, each of a page and two scripts of 9,000 bytes. The page stays fresh.
	downloads := func(line string) int64 {
		table := decode[struct {
			Table []struct {
				Downloads int64 `json:"download_per_month"`
			}
		}](s, strings.Fields("model --release-every 10d --days 30 --people 3 --pages "+line)...).Table
		return table[len(table)-1].Downloads
	}
	for line, files := range map[string]int64{"v2.har --baseline v2.har": 3, "half.har --baseline v1.har": 5, "v2.har --baseline v1.har": 7} {
		if got := downloads(line); got != files*9000 {
			t.Errorf("%s: %d bytes, want %d files", line, got, files)
		}
	}
	if precached, plain := downloads("precached.har"), downloads("v2.har"); precached != plain {
		t.Errorf("%d bytes if a worker fetches the scripts, and else %d", precached, plain)
	}
	s.says("model --pages v2.har --people 1", "add --baseline OLD.har --release-every 7d")
	s.expect(2, "--release-every", "model", "--pages", "v2.har", "--baseline", "v1.har")
}
