package main

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pocketcache/internal/testenv"
)

func TestConvertCommand(t *testing.T) {
	dir := t.TempDir()
	program, err := testenv.Build(dir, "replay")
	if err != nil {
		t.Fatal(err)
	}
	call := func(t *testing.T, wantExit int, wantMessage string, args ...string) []byte {
		t.Helper()
		var messages bytes.Buffer
		cmd := exec.CommandContext(t.Context(), program, args...)
		cmd.Dir, cmd.Stderr = dir, &messages
		out, _ := cmd.Output()
		if cmd.ProcessState.ExitCode() != wantExit || !strings.Contains(messages.String(), wantMessage) {
			t.Fatalf("replay %q: exit %d, want %d and %q in:\n%s", args, cmd.ProcessState.ExitCode(), wantExit, wantMessage, &messages)
		}
		return out
	}
	type result struct {
		Requests, Hits, Revalidated, Bytes int64
		HitBytes                           int64 `json:"hit_bytes"`
	}
	sameCounts := func(t *testing.T, trace, converted string, flags ...string) {
		t.Helper()
		var runs [2]struct{ Results []result }
		for i, file := range []string{trace, converted} {
			out := call(t, 0, "", append([]string{"run", file, "--output", "json", "--size", "64KiB,1MiB"}, flags...)...)
			if err := json.Unmarshal(out, &runs[i]); err != nil {
				t.Fatal(err)
			}
		}
		if before, after := runs[0].Results, runs[1].Results; len(before) == 0 || !slices.Equal(before, after) {
			t.Errorf("%s gives %v, but %s gives %v", trace, before, converted, after)
		}
	}

	t.Run("refusals", func(t *testing.T) {
		for name, content := range map[string]string{"in.csv": "url,size\n/a,5\n/b,\n", "none.csv": "url,size\n/b,\n"} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
				t.Fatal(err)
			}
		}
		if out := call(t, 0, "skipped 1 record (no size)", "convert", "in.csv", "--to", "csv"); string(out) != "object,size\n1,5\n" {
			t.Errorf("got %q", out)
		}
		call(t, 2, "--out", "convert", "in.csv", "out.db")
		call(t, 2, "--to", "convert", "in.csv", "--out", "out.txt")
		call(t, 1, "nothing was written", "convert", "none.csv", "--out", "out.db")
		call(t, 0, "Wrote out.db: 1 of 2 records", "convert", "in.csv", "--out", "out.db")
		call(t, 1, "--force", "convert", "in.csv", "--out", "out.db")
		call(t, 0, "Wrote", "convert", "in.csv", "-o", "out.db", "--force")
		call(t, 1, "part of the input", "convert", "in.csv", "--out", "in.csv", "--force")
		call(t, 1, "no folder", "convert", "in.csv", "--out", "missing/out.csv")
	})
	t.Run("HAR keeps what a browser needs", func(t *testing.T) {
		har := testenv.Data(t, "har")
		call(t, 0, "Wrote", "convert", har, "--out", "har.db")
		sameCounts(t, har, "har.db", "--browser", "chrome", "--policy", "lru,chrome")
	})
	t.Run("counts survive", func(t *testing.T) {
		bu := testenv.Data(t, "bu/bu-1995-272.tar.gz")
		call(t, 0, "--cacheable-only", "convert", bu, "--out", "bu.csv.gz")
		sameCounts(t, bu, "bu.csv.gz", "--policy", "hp,lru,hybrid", "--skip-cached")
		call(t, 0, "does not keep users", "convert", bu, "--out", "bu.oracleGeneral.zst")
		sameCounts(t, bu, "bu.oracleGeneral.zst", "--policy", "lru,gdsf", "--shared")
	})
}
