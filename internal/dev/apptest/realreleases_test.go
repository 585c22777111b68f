//go:build realapps

package apptest

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"pocketcache/internal/dev/testenv"
)

// wantMonth holds a month with a release for each build to what one user downloaded of them all. Visits between releases cost no bytes.
func (e *engineer) wantMonth(name string, builds int, total int64) {
	e.Helper()
	const days = 28
	line := fmt.Sprintf("model --pages %s1.har --baseline %[1]s0.har --days %d --release-every %dd --people 7", name, days, days/builds)
	modelled := decode[struct {
		Table []struct {
			Downloads int64 `json:"download_per_month"`
		}
	}](e, line).Table
	e.wantNear("the modelled downloads", modelled[len(modelled)-1].Downloads*days/30, total, 0.25)
}

func TestRealReleasesOfMaputnik(t *testing.T) {
	const steps, underItsName = "https://app.test/ 3s", " rewrite ^/maputnik/(.*)$ /$1;"
	e := newDeployer(t, goodHeaders+underItsName)
	e.do("tar", "xf", testenv.Data(t, "releases/maputnik.tar.xz"))
	builds, err := filepath.Glob(e.dir + "/maputnik/2026-*")
	e.must(err)
	for i, build := range builds { // the archive gives all of them one time
		e.must(os.Chtimes(build+"/index.html", time.Time{}, time.Now().Add(time.Duration(i-9)*time.Hour)))
	}
	releases, total := e.ships("map", steps, builds...)
	e.wantMonth("map", len(builds), total)

	e.flags = []string{dictionaryFlag}
	e.serveBuilds(fmt.Sprintf(withDictionaries, "/maputnik/assets/index-*.js") + underItsName)
	e.addDifference(builds[0]+"/assets/index-BRM1kZ5T.js", builds[1]+"/assets/index-CCCYy6bO.js")
	var sent traffic
	for _, build := range builds[:2] {
		e.deploy(build)
		sent = e.returns("dictionary", steps)
	}
	e.wantNear("the release with a dictionary", releases[0].DictionaryBytes, sent.Bytes, 0.1)
}

func shipVite(t *testing.T, settings ...string) release {
	t.Parallel()
	e := newDeployer(t, goodHeaders)
	e.installVite()
	var builds []string
	for n := range 4 {
		builds = append(builds, e.buildVite(fmt.Sprint("build", n), append(slices.Clone(settings), fmt.Sprint("VITE_RELEASE=", n))...))
		time.Sleep(time.Second) // or two builds could share an ETag
	}
	// The browser looks for a new worker only some seconds after the page has loaded.
	releases, total := e.ships("app", "https://app.test/ 8s\nclick button 2s", builds...)
	e.wantMonth("app", len(builds), total)
	return releases[0]
}

func TestRealReleasesOfAViteApp(t *testing.T) {
	var plain, vendor release
	t.Run("with", func(t *testing.T) {
		t.Run("defaults", func(t *testing.T) { plain = shipVite(t) })
		t.Run("vendor", func(t *testing.T) { vendor = shipVite(t, "VENDOR=1") })
		t.Run("worker", func(t *testing.T) { shipVite(t, "WORKER=1") })
		t.Run("both", func(t *testing.T) { shipVite(t, "VENDOR=1", "WORKER=1") })
	})
	var promised int64
	for _, fix := range plain.Fixes {
		if fix.Kind == "split" || fix.Kind == "cascade" {
			promised += fix.Bytes
		}
	}
	newWorkshop(t, "").wantNear("what a vendor chunk saves", promised, plain.Bytes-vendor.Bytes, 0.05)
}
