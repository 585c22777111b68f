package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pocketcache/policy"
	"pocketcache/replay"
)

// TestTheExampleWorksInAModuleOfItsOwn follows docs/policies.md.
func TestTheExampleWorksInAModuleOfItsOwn(t *testing.T) {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	s := newShell(t)
	if err := os.CopyFS(s.dir, os.DirFS(filepath.Join(root, "examples", "clock"))); err != nil {
		t.Fatal(err)
	}
	sums, err := os.ReadFile(filepath.Join(root, "go.sum"))
	if err != nil {
		t.Fatal(err)
	}
	s.write("go.sum", string(sums))
	s.program = "go"
	s.run("mod", "init", "clock")
	s.run("mod", "edit", "-require", "pocketcache@v0.0.0", "-replace", "pocketcache="+root)
	s.run("build", "-mod=mod", "-o", "clock")
	s.program = filepath.Join(s.dir, "clock")

	// In a cache of two objects, the hit on a spares it once: CLOCK then evicts b where FIFO evicts a.
	s.write("t.csv", "url,size\n/a,100\n/b,100\n/a,100\n/c,100\n/a,100\n")
	if got := s.results("run", "t.csv", "-p", "clock,fifo", "-s", "200"); got[0].Hits != 2 || got[1].Hits != 1 {
		t.Errorf("got %+v", got)
	}
	s.study(2, 3)
	answer := decode[struct{ Budgets []struct{ Policy string } }](s, "budget", "study", "-p", "clock,lru", "--html", "r.html")
	if answer.Budgets[0].Policy != "clock" || !strings.Contains(s.read("r.html"), "clock") || !strings.Contains(s.run("policies"), "second chance") {
		t.Errorf("clock is missing from the budget %+v, its report or the list of policies", answer)
	}
}

func TestThePackageCountsAsTheCommandDoes(t *testing.T) {
	s := newShell(t)
	s.study(2, 3)
	report, err := replay.Run(t.Context(), replay.Options{Traces: []string{filepath.Join(s.dir, "study")}, Policies: policy.All(), Sizes: []int64{4 << 20}})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range s.results("run", "study", "-p", "all", "-s", "4MiB") {
		r := report.Results[i]
		if got := (result{r.Policy, r.Size, r.Requests, r.Hits, r.Revalidated, r.Bytes, r.HitBytes, want.Oracle, want.Resizes}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}
