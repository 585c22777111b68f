package main

import (
	"compress/gzip"
	"database/sql"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pocketcache/db"
)

// addonExport returns the kept file, as text and with some of it replaced.
func addonExport(s shell, replacements ...string) string {
	file, err := os.Open("../../db/testdata/addon1-export.jsonl.gz")
	if err != nil {
		s.Fatal(err)
	}
	defer file.Close()
	unpacker, err := gzip.NewReader(file)
	if err != nil {
		s.Fatal(err)
	}
	text, err := io.ReadAll(unpacker)
	if err != nil {
		s.Fatal(err)
	}
	// Its responses are then worth storing.
	return strings.NewReplacer(append(replacements, ",null,1538725337,", ",3600,1538725337,", ",200,48,", ",200,90000,")...).Replace(string(text))
}

var onAnotherPhone = []string{`"computer"`, `"phone"`, "c7fb319b", "11111111", "92f7eb05", "22222222", "8091936118", "3333333333"}

type senders struct {
	People []struct{ Device, Recorder string }
}

func TestTheAddonsFilesAreTakenAsRecordingsAre(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("computer.jsonl", addonExport(s))
	s.write("phone.jsonl", addonExport(s, onAnotherPhone...))
	s.run("convert", "phone.jsonl", "--out", "phone.db")
	s.run("summary", "phone.jsonl", "--out", "phone.json")

	for _, file := range []string{"phone.jsonl", "phone.db"} {
		run := decode[runOutput](s, "run", file, "-p", "lru", "-s", "1MiB")
		if r := run.Results[0]; run.Settings.Browser != "firefox" || r.Requests != 7 || r.Hits != 2 {
			t.Errorf("%s: %+v", file, run)
		}
	}
	for _, file := range []string{"phone.jsonl", "phone.db", "phone.json"} {
		got := decode[senders](s, "inspect", "computer.jsonl", file).People
		if len(got) != 2 || got[0].Device == got[1].Device || got[0].Recorder != "addon" || got[1].Recorder != "addon" {
			t.Errorf("%s: %+v", file, got)
		}
		if browser := decode[runOutput](s, "budget", "computer.jsonl", file).Settings.Browser; browser != "firefox" {
			t.Errorf("%s is budgeted under %s", file, browser)
		}
	}

	s.study(2, 2)
	s.expect(0, "2 of the 4 files are from Firefox", "budget", "study", "computer.jsonl", "phone.json")

	s.write("cut.jsonl", addonExport(s)[:1300])
	s.expect(1, "cut.jsonl: the add-on's file is damaged (line", "run", "cut.jsonl")
	s.expect(0, "cut.jsonl", "inspect", "cut.jsonl", "phone.jsonl", "--skip-damaged")
}

// putOnDevices has the first of a study's people on a phone, and the others on computers.
func (s shell) putOnDevices() (paths []string) {
	paths, _ = filepath.Glob(filepath.Join(s.dir, "study/*.db"))
	device := db.Phone
	for _, path := range paths {
		database, err := sql.Open("sqlite3", path)
		if err == nil {
			_, err = database.Exec("UPDATE runs SET device = ?", device)
		}
		if err != nil || database.Close() != nil {
			s.Fatal(err)
		}
		device = db.Computer
	}
	return paths
}

func TestABudgetTellsPhonesFromComputers(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.study(3, 4)
	phone := s.putOnDevices()[0]
	type budget struct {
		Recommendation struct{ Size int64 }
		Devices        []struct {
			Device       string
			People, Size int64
		}
	}
	alone := decode[budget](s, "budget", phone).Recommendation.Size
	all := decode[budget](s, "budget", "study").Devices
	if len(all) != 2 || all[0].Device != "phone" || all[0].People != 1 || all[0].Size != alone || all[1].People != 2 {
		t.Errorf("got %+v, and the phone alone needs %d", all, alone)
	}
	if got := decode[budget](s, "budget", "study", "--recorded-on", "phone").Recommendation.Size; got != alone {
		t.Errorf("got %d, want %d", got, alone)
	}
}
