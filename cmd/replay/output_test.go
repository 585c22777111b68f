package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestOutputsFollowLinksAndNeedAFileEach(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", smallTrace)
	s.write("old.html", "stale")
	for link, target := range map[string]string{"report.html": "old.html", "rows.csv": "new.csv", "here": "."} {
		if err := os.Symlink(target, filepath.Join(s.dir, link)); err != nil {
			t.Fatal(err)
		}
	}
	const run = "run t.csv -p lru -s 1KiB "
	for _, other := range []string{"here/new.csv", "rows.csv", filepath.Join(s.dir, "new.csv")} {
		s.expect(2, "a file of its own", append(strings.Fields(run+"--decisions new.csv --html"), other)...)
	}
	s.run(strings.Fields(run + "--html report.html --decisions rows.csv")...)
	if _, err := os.Readlink(filepath.Join(s.dir, "report.html")); err != nil || !strings.Contains(s.read("old.html"), "<html") || !strings.Contains(s.read("new.csv"), "outcome") {
		t.Errorf("a link was replaced, or its target not written: %v", err)
	}
	s.expect(2, "can't go with --decisions", strings.Fields("demo --save study -p lru -s 1MiB --decisions d.csv")...)
}

func TestManyHugeCachesKeepTheirSize(t *testing.T) {
	s := newShell(t)
	var rows strings.Builder
	for user := range 20_000 {
		fmt.Fprintf(&rows, "%d,/a,1\n", user)
	}
	s.write("t.csv", "user,url,size\n"+rows.String())
	if got := s.results("run", "t.csv", "-p", "lru", "-s", "1024TiB")[0].Size; got != 1<<50 {
		t.Errorf("the size is %d", got)
	}
}
