package addontest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"pocketcache/db"
	"pocketcache/internal/record/studyfile"
)

const extension = `const { extension } = WebExtensionPolicy.getByID("` + ID + `");`

// endsBackground runs a script while the background page is stopped. The add-on's own page would start it again.
func (v *Volunteer) endsBackground(script string) {
	v.showPage()
	v.Must(v.Open(v.address + "icon.svg"))
	v.Inside(extension + `await extension.terminateBackground({ disableResetIdleForTest: true });
		if (extension.backgroundState !== "stopped") throw new Error(extension.backgroundState)`)
	OnPage[struct{}](v, script)
	v.Must(v.Open("about:blank"))
	v.page = ""
}

func (v *Volunteer) editsState(script string) {
	v.endsBackground(openStore + `const state = await store.state();` + script + `; await store.commit(state)`)
}

func TestNothingButTheLastMomentIsLost(t *testing.T) {
	t.Parallel()
	v := startPlain(t)
	v.Joins(studyfile.Study{})
	v.Visits("http://a.test/", "")
	v.holds(1)

	v.endsBackground("")
	v.Visits("http://a.test/wakes", `await fetch("/1"); await fetch("/2")`)
	v.holds(4)

	v.Installs(Files(t, studyfile.Study{}))
	v.Sees("Recording")
	v.Visits("http://a.test/updated", "")
	v.holds(5)

	v.Must(v.Quit())
	v.StartAgain()
	v.Visits("http://a.test/restarted", "")
	v.holds(6)
	if info, _ := v.stored(); len(info.Runs) != 1 || info.Runs[0].Lost() != 0 {
		t.Errorf("nothing was lost so far, but: %+v", info.Runs)
	}

	// Requests go on until the kill, which comes once some of them are stored and others wait.
	// A tab in the background gets one tick a second.
	v.Visits("", `setInterval(() => { for (let n = 0; n < 20; n++) fetch("/" + Math.random()) }, 500)`)
	OnPage[struct{}](v, openStore+`for (let state; state = await store.state(), state.written < 50 || !state.isBehind;);`)
	killed := time.Now()
	v.Kill()
	v.StartAgain()
	v.Sees("Recording", "cut off for a moment 1 time")
	v.Presses("Pause until I resume")
	v.Sees("Paused")
	info, records := v.stored()
	t.Logf("the last stored request began %v before the kill", killed.Sub(time.UnixMicro(records[len(records)-1].Start)))
	if len(records) < 50 || info.Runs[0].Gaps != 1 {
		t.Errorf("%d requests, and %+v", len(records), info.Runs)
	}
	v.Presses("Resume")
	v.holds(len(records))
	v.checkStopsAndSaysSo(len(records))
	v.checkFirstStorageOpens()
}

func (v *Volunteer) checkStopsAndSaysSo(requests int) {
	v.editsState(`state.forgotten -= 1e6 - 1 - state.written`)
	v.Visits("http://a.test/last", `await fetch("/beyond")`)
	v.FindsPageOpened()
	v.looksAt("limit", "NOT SAVING", "its limit of 1,000,000 requests", "1 request could not be stored")
	v.editsState(`state.forgotten = 0`)
	v.holds(requests + 1)

	// No file of Firefox's can grow now, as on a full disk.
	var usual unix.Rlimit
	v.Must(unix.Prlimit(v.ProcessID(), unix.RLIMIT_FSIZE, nil, &usual))
	v.Must(unix.Prlimit(v.ProcessID(), unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: 1, Max: usual.Max}, nil))
	v.Visits("", `await fetch("/full")`)
	v.Sees("NOT SAVING", "The device has no room", "2 requests could not be stored")
	v.Must(unix.Prlimit(v.ProcessID(), unix.RLIMIT_FSIZE, &usual, nil))
	v.Visits("", `await fetch("/room")`)
	v.Sees("Recording", fmt.Sprintf("In all: %d requests", requests+2), "2 requests could not be stored")

	v.Inside(extension + `const { ExtensionPermissions } = ChromeUtils.importESModule("resource://gre/modules/ExtensionPermissions.sys.mjs");
		await ExtensionPermissions.remove(extension.id, { permissions: [], origins: ["http://*/*", "https://*/*"] }, extension)`)
	v.looksAt("permission", "NOT SAVING", "Let it see my sites")
	if info, records := read(v, v.Finishes()); len(records) != requests+2 || info.Runs[0].LostRequests != 2 || info.Runs[0].Gaps != 2 {
		v.Errorf("the file has %d requests, and %+v", len(records), info.Runs)
	}
}

// checkFirstStorageOpens puts back what version 1 of the storage held.
func (v *Volunteer) checkFirstStorageOpens() {
	kept, err := os.ReadFile(filepath.Join(Source(), "testdata/storage-1.json"))
	v.Must(err)
	v.endsBackground(`const { state, batches } = ` + string(kept) + `;
		const done = (request) => new Promise((resolve) => request.onsuccess = () => resolve(request.result));
		const key = await crypto.subtle.generateKey({ name: "HMAC", hash: "SHA-256", length: 256 }, false, ["sign"]);
		await done(indexedDB.deleteDatabase("pocketcache"));
		const opening = indexedDB.open("pocketcache", 1);
		opening.onupgradeneeded = () => {
			const about = opening.result.createObjectStore("about"), lines = opening.result.createObjectStore("batches", { autoIncrement: true });
			about.add(key, "key"); about.add(state, "state"); batches.forEach((batch) => lines.add(batch));
		};
		(await done(opening)).close()`)
	v.Sees("Paused", "In all: 3 requests", "So far you keep out 1 site")
	path := v.Finishes()
	if info, records := read(v, path); len(records) != 3 || info.Runs[0].Device != db.Phone || !strings.Contains(path, "0123456789abcdef") {
		v.Errorf("%s has %d requests, and %+v", path, len(records), info.Runs)
	}
}
