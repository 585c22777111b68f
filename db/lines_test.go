package db_test

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"strings"
	"testing"

	"pocketcache/db"
)

const keptAddonExport = "testdata/addon1-export.jsonl.gz"

func keptAddonFile(tb testing.TB) (packed []byte, text string) {
	packed, err := os.ReadFile(keptAddonExport)
	if err != nil {
		tb.Fatal(err)
	}
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		tb.Fatal(err)
	}
	plain, err := io.ReadAll(unpacker)
	if err != nil {
		tb.Fatal(err)
	}
	return packed, string(plain)
}

func readLines(content string) (*db.Reader, []db.Record, error) {
	r, err := db.OpenLines("sent.jsonl", func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(content)), nil })
	if err != nil {
		return nil, nil, err
	}
	var records []db.Record
	err = r.Each(func(entry *db.Entry) error {
		records = append(records, entry.Record)
		return nil
	})
	return r, records, err
}

func TestTheAddonsFirstFormatOpens(t *testing.T) {
	packed, text := keptAddonFile(t)
	for form, content := range map[string]string{"as saved": string(packed), "unpacked": text, "from Windows": strings.ReplaceAll(text, "\n", "\r\n")} {
		r, records, err := readLines(content)
		if err != nil {
			t.Fatal(form, err)
		}
		info := r.Info()
		wantSetup := db.Setup{Device: db.Computer, Program: db.Addon, Unseen: db.UnseenMemoryHits | db.UnseenWorkerHits | db.UnseenCacheModes | db.UnseenCutResponses}
		if info.Kind != db.Exported || info.Runs[0].Setup != wantSetup || info.Consent() != (db.Consent{Study: "A test study", Digest: "b6f90ccf283cc8ab", Day: "2026-12-25"}) {
			t.Errorf("%s: %+v", form, info)
		}
		if len(records) != 7 || records[0].Type != db.TypeDocument || records[1].URL != records[3].URL || records[6].BodyBytes != 48 || records[6].MaxAge != db.Unknown {
			t.Errorf("%s: %+v", form, records)
		}
	}
}

func TestDamageToTheAddonsFileIsNamed(t *testing.T) {
	packed, text := keptAddonFile(t)
	edited := func(old, replacement string) string { return strings.Replace(text, old, replacement, 1) }
	for want, content := range map[string]string{
		"cut short":                                  string(packed[:len(packed)-30]),
		"invalid checksum":                           string(packed[:len(packed)-8]) + "12345678",
		"line 8: it ends after 6 requests":           strings.Split(text, "[7,1,")[0],
		"line 8: it is no list of 36 numbers":        text[:len(text)-20],
		"line 3: its url is no whole number":         edited("[2,1,4,", "[2,1,x,"),
		"line 3: its requests are out of order":      edited("[2,1,4,", "[1,1,4,"),
		"line 3: the request has no url, no start":   edited("[2,1,4,", "[2,9,4,"),
		"line 2: the request's body_bytes is negat":  edited(",200,48,", ",200,-48,"),
		"line 1: its columns are not":                edited(`"url",`, `"link",`),
		"line 1: run 1 has no volunteer, or an impo": edited(`"gaps":0`, `"gaps":-1`),
		`line 1: "toaster" is none of`:               edited(`"computer"`, `"toaster"`),
		"a newer add-on wrote this file (format 2":   edited(`_addon":1`, `_addon":2`),
	} {
		if _, _, err := readLines(content); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "sent.jsonl") {
			t.Errorf("got %v, want %q and the file's name", err, want)
		}
	}
}

// FuzzLines checks that a file is either refused, or read whole and can be exported to one that is.
func FuzzLines(f *testing.F) {
	packed, text := keptAddonFile(f)
	f.Add(string(packed))
	f.Add(text)
	f.Add(strings.NewReplacer("exported", "recorded", `"coarsened":true`, `"shift_weeks":60`).Replace(text))
	f.Fuzz(func(t *testing.T, content string) {
		r, records, err := readLines(content)
		if err != nil {
			return
		}
		if count, err := r.Count(); err != nil || count != int64(len(records)) {
			t.Fatalf("read %d of %d requests, %v", len(records), count, err)
		}
		var exported strings.Builder
		if _, err := r.ExportLines(&exported); err != nil {
			return
		}
		if _, again, err := readLines(exported.String()); err != nil || len(again) != len(records) {
			t.Errorf("its export has %d of %d requests, %v", len(again), len(records), err)
		}
	})
}
