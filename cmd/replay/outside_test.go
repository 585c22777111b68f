package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pocketcache/policy"
	"pocketcache/replay"
)

// buildExample follows docs/policies.md, and returns a shell for the program.
func buildExample(t *testing.T, name string) shell {
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	s := newShell(t)
	if err := os.CopyFS(s.dir, os.DirFS(filepath.Join(root, "examples", name))); err != nil {
		t.Fatal(err)
	}
	sums, err := os.ReadFile(filepath.Join(root, "go.sum"))
	if err != nil {
		t.Fatal(err)
	}
	s.write("go.sum", string(sums))
	s.program = "go"
	s.run("mod", "init", name)
	s.run("mod", "edit", "-require", "pocketcache@v0.0.0", "-replace", "pocketcache="+root)
	s.run("build", "-mod=mod", "-o", name)
	s.program = filepath.Join(s.dir, name)
	return s
}

func TestHitPointsWrittenOutsideCountAsTheBuiltInDoes(t *testing.T) {
	t.Parallel()
	s := buildExample(t, "hitpoints")
	s.study(3, 5)
	for _, flags := range []string{"--browser chrome", "--browser ideal --count-metadata", "--max-entries 50 --killed-after 12h"} {
		run := func(name string) string {
			table := s.run(strings.Fields("run study -s 64KiB..16MiB -o csv -p " + name + ":evict=0/10/50:max=1/5:bonus=0/1/3 " + flags)...)
			return strings.ReplaceAll(table, name+":", "")
		}
		if outside, builtIn := run("hitpoints"), run("hp"); outside != builtIn || strings.Count(outside, "\n") != 1+18*9 {
			t.Errorf("%s: got\n%s\nwant\n%s", flags, outside, builtIn)
		}
	}
}

func TestTheExampleWorksInAModuleOfItsOwn(t *testing.T) {
	t.Parallel()
	s := buildExample(t, "clock")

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
