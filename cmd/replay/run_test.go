package main

import (
	"encoding/csv"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pocketcache/db"
)

const smallTrace = "url,size\n/a,100\n/b,200\n/a,100\n/c,\n/b,200\n"

func rowsOf(t *testing.T, text string) (rows []map[string]string) {
	t.Helper()
	records, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, name := range records[0] {
			row[name] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func TestRunWithoutItsNameAndWithFlagsLast(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", smallTrace)
	want := []result{
		{Policy: "LRU", Size: 250, Requests: 4, Bytes: 600},
		{Policy: "LRU", Size: 300, Requests: 4, Hits: 2, Bytes: 600, HitBytes: 300},
		{Policy: "LRU", Size: -1, Requests: 4, Hits: 2, Bytes: 600, HitBytes: 300},
	}
	if got := s.results("t.csv", "--policy", "LRU", "--size=250,100%", "--size", "inf"); !slices.Equal(got, want) {
		t.Errorf("%+v", got)
	}
	s.expect(0, "names no hosts", "run", "t.csv")
	s.expect(0, "skipped 1 record (no size), first at t.csv:5", "run", "t.csv")
}

func TestMistakesGetOneMessage(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", smallTrace)
	s.write("other.csv", smallTrace)
	s.write("empty.db", "")
	for line, message := range map[string]string{
		"": "name a command", "rnu t.csv": "unknown command", "run": "replay demo", "run t.csv --polcy lru": "replay run --help",
		"run t.csv --size": "needs a value", "run t.csv --policy lur": "choose from", "run t.csv --policy hp:max=0": "from 1 to 1000",
		"run t.csv --size 1M": "KiB", "run t.csv --size=": "not a size", "run t.csv --output xml": "table, markdown, json, csv",
		"run t.csv --browser opera": "safari", "run t.csv --tz Mars": "Asia/Tokyo", "run t.csv --threads 0": "1 or more",
		"run t.csv --decisions d.csv": "it takes one size", "run t.csv --warmup -1": "not a warm-up", "run t.csv --device x": "galaxy-ace",
		"run t.csv --html t.csv": "overwrite a trace", "run t.csv --html other.csv": "overwrite a trace",
		"budget t.csv --target 120%": "not a target", "budget t.csv --metric joy": "hits, bytes, time", "demo t.csv": "reads no files",
	} {
		if out := s.expect(2, message, strings.Fields(line)...); out != "" {
			t.Errorf("%q printed a result: %s", line, out)
		}
	}
	for line, message := range map[string]string{
		"run missing.db": "missing.db", "run empty.db": "empty", "run t.csv --browser chrome --html r.html": "needs response headers",
		"run t.csv --killed-after 30m": "need the times", "run t.csv --warmup 9": "warm-up: 4", "run t.csv --html no/r.html": "can't write no/r.html",
	} {
		s.expect(1, message, strings.Fields(line)...)
	}
	if files, _ := os.ReadDir(s.dir); len(files) != 3 || s.read("t.csv") != smallTrace {
		t.Errorf("the folder now holds %v", files)
	}
}

func TestTextFitsEightyColumnsAndMarksOracles(t *testing.T) {
	s := newShell(t)
	s.study(6, 1)
	for line, wanted := range map[string][]string{
		"demo --days 1 --people 2 --details":                 {"MODELLED", "chrome profile", "Hit ratio", "Byte hit ratio", "unlimited", "Eviction passes", "Bytes written", "\nchrome "},
		"run study -p all -s 1MiB,8MiB --per-user --details": {"SYNTHETIC", "belady†", "dgd-size‡", "reads the future", "Mean bytes held", "Peak bytes held", "User synthetic-6"},
		"budget study --steps 1 --size 1MiB --details":       {"SYNTHETIC", "median person", "95%", "default, 410 MiB", "At 1 MiB", "Too few days"},
		"budget study --steps 1 -p lru,belady --details":     {"With lru,", "belady†"},
		"inspect study": {"SYNTHETIC", "Zipf slope", "day before", "requested once"},
		"policies":      {"ipgdsf-sharp†", "evict=50", "Source:"},
	} {
		out := s.run(strings.Fields(line)...)
		for _, text := range wanted {
			if !strings.Contains(out, text) {
				t.Errorf("replay %s lacks %q:\n%s", line, text, out)
			}
		}
		for printed := range strings.Lines(out) {
			if utf8.RuneCountInString(printed) > 81 {
				t.Errorf("replay %s is too wide: %s", line, printed)
			}
		}
	}
}

func TestThreadsChangeNoByte(t *testing.T) {
	s := newShell(t)
	s.study(7, 2)
	for _, line := range []string{"run study -p all -s 1MiB,10% --per-user", "budget study --size 1MiB", "inspect study"} {
		args := strings.Fields(line + " --output json --threads")
		if s.run(append(args, "1")...) != s.run(append(args, "5")...) {
			t.Errorf("replay %s differs", line)
		}
	}
}

func TestSavedDemoReplaysAsTheDemo(t *testing.T) {
	s := newShell(t)
	s.run("demo", "--days", "2", "--save", "study")
	saved := decode[runOutput](s, "run", "study")
	if !saved.Synthetic || !slices.Equal(saved.Results, s.results("demo", "--days", "2")) {
		t.Errorf("%+v", saved)
	}
	if slices.Equal(saved.Results, s.results("demo", "--days", "2", "--seed", "2")) {
		t.Error("the seed changes nothing")
	}
	s.expect(0, "match", "run", "study", "--shared")
}

func TestExportsMoveHitRatiosByUnderHalfAPoint(t *testing.T) {
	s := newShell(t)
	s.study(3, 14)
	recordings, _ := filepath.Glob(filepath.Join(s.dir, "study", "*.db"))
	for folder, options := range map[string]db.ExportOptions{"exact": {Exact: true}, "coarse": {}} {
		if err := os.Mkdir(filepath.Join(s.dir, folder), 0o700); err != nil {
			t.Fatal(err)
		}
		for _, recording := range recordings {
			if _, err := db.Export(recording, filepath.Join(s.dir, folder, filepath.Base(recording)), options); err != nil {
				t.Fatal(err)
			}
		}
	}
	for _, browser := range []string{"ideal", "chrome"} {
		flags := []string{"--browser", browser, "--policy", "lru,hp,chrome,pocket", "--size", "16KiB..64MiB"}
		want := s.results(append([]string{"run", "study"}, flags...)...)
		if !slices.Equal(s.results(append([]string{"run", "exact"}, flags...)...), want) {
			t.Errorf("%s: an exact export counts differently", browser)
		}
		var hits, bytes float64
		for i, got := range s.results(append([]string{"run", "coarse"}, flags...)...) {
			hits, bytes = max(hits, math.Abs(got.hitPercent()-want[i].hitPercent())), max(bytes, math.Abs(got.bytePercent()-want[i].bytePercent()))
		}
		t.Logf("%s: at most %.2f points of hits and %.2f of bytes", browser, hits, bytes)
		if max(hits, bytes) >= 0.5 {
			t.Error("that is too much")
		}
	}
}

func TestDevicesAreDefaults(t *testing.T) {
	s := newShell(t)
	out := decode[runOutput](s, "demo", "--days", "1", "--device", "webview", "--policy", "lru")
	if last := out.Results[len(out.Results)-1]; out.Settings.Browser != "webview" || !out.Settings.CountMetadata || last.Size != 20<<20 {
		t.Errorf("%+v", out)
	}
	out = decode[runOutput](s, "demo", "--days", "1", "--device", "galaxy-ace", "--count-metadata=false", "--network", "wifi")
	if out.Settings.KilledAfter != 1800 || out.Settings.CountMetadata || out.Settings.Network != "wifi" {
		t.Errorf("%+v", out.Settings)
	}
}

func TestUsersTextStaysTextInCSV(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", "time,user,url,size\n1700000000,=1+1,/a,5\n1700000001,\"a,\"\"b\x1b\",/a,5\n1700000002,=1+1,/a,5\n")
	args := []string{"run", "t.csv", "-p", "lru", "-s", "1KiB", "--per-user", "--output", "csv", "--decisions", "d.csv"}
	s.run(args...) // the second run replaces this one's decisions
	users, decisions := rowsOf(t, s.run(args...)), rowsOf(t, s.read("d.csv"))
	if len(users) != 2 || users[0]["user"] != "'=1+1" || users[0]["hits"] != "1" || !strings.HasPrefix(users[1]["user"], `a,"b`) || strings.Contains(users[1]["user"], "\x1b") {
		t.Errorf("%q", users)
	}
	if len(decisions) != 3 || decisions[1]["reason"] != "first_request" || decisions[2]["outcome"] != "hit" || decisions[2]["user"] != "'=1+1" {
		t.Errorf("%q", decisions)
	}
}

func TestInterruptLeavesNoFile(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows can't send a process Ctrl-C")
	}
	s := newShell(t)
	cmd := exec.CommandContext(t.Context(), program, "run", "-", "--html", "r.html")
	cmd.Dir = s.dir
	stdin, err := cmd.StdinPipe()
	if err != nil {
		t.Fatal(err)
	}
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	// More than a pipe holds, so the command is reading by the time that this returns. The pipe stays open.
	if _, err := io.WriteString(stdin, "url,size\n"+strings.Repeat("/a,100\n", 500_000)); err != nil {
		t.Fatal(err)
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Wait()
	if files, _ := os.ReadDir(s.dir); cmd.ProcessState.ExitCode() != 130 || len(files) > 0 {
		t.Errorf("%v, and left %v", cmd.ProcessState, files)
	}
}

func TestOutputsBesideTheTraces(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", smallTrace)
	args := []string{"run", ".", "-p", "lru", "-s", "1KiB", "--decisions", "d.csv"}
	if first, second := s.results(args...), s.results(args...); !slices.Equal(first, second) {
		t.Errorf("the decisions were read as a trace: %v, then %v", first, second)
	}
	s.expect(2, "a file of its own", append(args, "--html", "./d.csv")...)

	s = newShell(t)
	s.write("odd.csv", "foo,bar\na,1\n")
	s.expect(2, "overwrite a trace", "run", ".", "--columns", "object=foo,size=bar", "--html", "odd.csv")
}

func TestAnswersClaimNoMoreThanWasTried(t *testing.T) {
	s := newShell(t)
	s.write("t.csv", "user,url,size\n"+strings.Repeat("a,/a,100\nb,/b,900\n", 5))
	s.says("budget t.csv --target 90%", "No smaller size was tried")
	s.says("run t.csv -p LRU -s 10,20", "None of these sizes gives LRU 90%")
	if users := decode[runOutput](s, "run", "t.csv", "-s", "50%", "--per-user").PerUser; users[0].Results[0].Size != 50 || users[1].Results[0].Size != 450 {
		t.Errorf("%+v", users)
	}
	if out := s.run("budget", "t.csv", "-p", "LRU", "--shared"); !strings.Contains(out, "With LRU,") || !strings.Contains(out, "all users share") {
		t.Error(out)
	}
}
