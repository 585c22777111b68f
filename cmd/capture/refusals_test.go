//go:build unix

package main

import (
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"pocketcache/db"
	"pocketcache/internal/dev/chromiumtest"
)

func TestRefusals(t *testing.T) {
	t.Parallel()
	write := func(v *volunteer, name, content string) {
		must(v, os.WriteFile(filepath.Join(string(v.home), name), []byte(content), 0o600))
	}
	othersRecording := func(v *volunteer) {
		w, err := db.Append(v.home.Recording(), "someone else", db.Traits{})
		must(v, err)
		must(v, w.Close())
	}
	withKey := func(v *volunteer) { write(v, "key", strings.Repeat("ab", 32)) }
	// It stands in for a Mac's refusal. Permissions would not stop root.
	unreadablePortFile := func(v *volunteer) {
		v.env = []string{"HOME=" + string(v.home), "XDG_CONFIG_HOME=" + string(v.home)}
		for _, profile := range []string{"chromium", "Library/Application Support/Chromium"} {
			must(v, os.MkdirAll(filepath.Join(string(v.home), profile, "DevToolsActivePort"), 0o700))
		}
	}
	hangsUp, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	t.Cleanup(func() { hangsUp.Close() })
	go func() {
		for conn, err := hangsUp.Accept(); err == nil; conn, err = hangsUp.Accept() {
			conn.Close()
		}
	}()
	const record = "record --headless --yes --browser-path false" // gets as far as starting the browser

	for _, c := range []struct {
		name, line string
		prepare    func(*volunteer)
		input      string
		code       int
		want       string
	}{
		{"no consent", "record --browser-path false", nil, "n\n", 1, "you did not agree"},
		{"nobody to ask", "record --browser-path false", nil, "", 1, "agree with --yes"},
		{"no such browser", "record --yes --browser-path /no/such", nil, "", 1, "not a program"},
		{"not a browser", record, nil, "", 1, "did not answer as a browser"},
		{"no display", "record --yes --browser-path false", func(v *volunteer) { v.env = []string{"DISPLAY=", "WAYLAND_DISPLAY="} }, "", 1, "add --headless"},
		{"missing key", record, othersRecording, "", 1, "is missing: restore the key"},
		{"other key", record, func(v *volunteer) { othersRecording(v); withKey(v) }, "", 1, "another key"},
		{"other key to forget", "forget --site a.example", func(v *volunteer) { othersRecording(v); withKey(v) }, "", 1, "key that recorded it"},
		{"damaged key", record, func(v *volunteer) { write(v, "key", "abc") }, "", 1, "the key is damaged"},
		{"damaged settings", record, func(v *volunteer) { write(v, "settings.json", "{") }, "", 1, "exclude your sites again"},
		{"exclusions without key", record, func(v *volunteer) { write(v, "settings.json", `{"excluded":[7]}`) }, "", 1, "exclude --clear"},
		{"foreign file", record + " --db notes", func(v *volunteer) { withKey(v); write(v, "notes", "my notes") }, "", 1, "not a pocketcache recording"},
		{"demo over a real recording", "demo --browser-path false", othersRecording, "", 1, "not a demo's recording"},
		{"missing tour", record + " --tour none.txt", nil, "", 1, "none.txt"},
		{"bad tour", record + " --tour t.txt", func(v *volunteer) { write(v, "t.txt", "http://a.localhost/\nb.localhost") }, "", 1, "t.txt: line 2"},
		{"nothing to attach to", "record --yes --attach " + hangsUp.Addr().String(), nil, "", 1, "no browser answers"},
		{"bad attach address", "record --attach phone", nil, "", 2, "with its port"},
		{"attach and mobile", "record --mobile --attach " + hangsUp.Addr().String(), nil, "", 2, "leaves a browser as it is"},
		{"private browser", record + " -- --incognito", nil, "", 2, "never recorded"},
		{"bad duration", record + " --duration soon", nil, "", 2, "duration"},
		{"forget what", "forget", nil, "", 2, "say what to forget"},
		{"bad time", "forget --from monday", nil, "", 2, "not a time"},
		{"not excluded", "exclude --remove a.example", nil, "", 1, "is not excluded"},
		{"damaged recording to check", "exclude --check a.example", func(v *volunteer) { withKey(v); write(v, "recording.db", strings.Repeat("x", 4096)) }, "", 1, "can't be read"},
		{"unreadable browser folder", "record --yes --attach everyday", unreadablePortFile, "", 1, "can't be read"},
		{"nothing to show", "show", nil, "", 1, "there is no recording"},
		{"nothing to export", "export", othersRecording, "", 1, "no requests to export"},
		{"export over a file", "export recording.db", othersRecording, "", 1, "already exists"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if c.name == "no display" && runtime.GOOS == "darwin" {
				return // it always has one
			}
			v := newVolunteer(t)
			if c.prepare != nil {
				c.prepare(v)
			}
			words := strings.Fields(c.line)
			output, code := v.try(c.input, words[0], words[1:]...)
			v.wantText(output, c.want)
			if code != c.code || strings.Count(output, "capture: ") != 1 {
				t.Errorf("want one message and exit %d, got %d", c.code, code)
			}
		})
	}
}

func TestDemo(t *testing.T) {
	t.Parallel()
	v := newVolunteer(t)
	v.wantText(v.run("demo", "--browser-path", chromiumtest.Path(t)), "30 of 30 pages loaded", "on 8 sites", "nothing lost")
	stored := v.read(v.home.Recording())
	sources := map[db.Source]int{}
	for _, r := range stored.records {
		sources[r.ServedBy]++
	}
	if !stored.Synthetic || sources[db.SourceNetwork] < 100 || sources[db.SourceDiskCache] < 50 || sources[db.SourceRevalidated] < 10 {
		t.Errorf("synthetic: %v; sources: %v", stored.Synthetic, sources)
	}
	if files, err := os.ReadDir(string(v.home)); err != nil || len(files) != 1 {
		t.Errorf("the demo left more than its recording: %v, %v", files, err)
	}
}
