package addontest

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"pocketcache/db"
	"pocketcache/internal/dev/chromiumtest"
	"pocketcache/internal/dev/firefoxtest"
	"pocketcache/internal/dev/testsite"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// startWith gives a volunteer a web: a site for plain HTTP, and an address for each host's HTTPS.
func startWith(tb testing.TB, site http.Handler, secure func(host string) string) *Volunteer {
	proxy := testsite.Proxy(site, secure)
	tb.Cleanup(proxy.Close)
	_, port, _ := net.SplitHostPort(proxy.Listener.Addr().String())
	return Start(tb, firefoxtest.Options{Dir: chromiumtest.TempDir(tb), ProxyPort: port, CacheBytes: 256 << 20})
}

// startPlain serves an empty page at every address, which loads nothing else.
func startPlain(tb testing.TB) *Volunteer {
	return startWith(tb, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		fmt.Fprint(w, `<!doctype html><link rel=icon href="data:,">`)
	}), func(string) string { return "" })
}

const openStore = `const { Store } = await load("record/store.js"), store = await Store.open();`

// storedText returns the recording as the add-on holds it.
func (v *Volunteer) storedText() string {
	return OnPage[string](v, openStore+`return (await Array.fromAsync(store.text(await store.state()))).join("")`)
}

func (v *Volunteer) stored() (db.Info, []db.Record) {
	path := filepath.Join(v.TempDir(), "stored.jsonl")
	v.Must(os.WriteFile(path, []byte(v.storedText()), 0o600))
	return read(v, path)
}

func read(tb testing.TB, path string) (db.Info, []db.Record) {
	tb.Helper()
	file, err := db.Open(path)
	must(tb, err)
	defer file.Close()
	var records []db.Record
	must(tb, file.Each(func(e *db.Entry) error {
		records = append(records, e.Record)
		return nil
	}))
	return file.Info(), records
}

// idsOf hashes URLs on the device, since the key can't be had.
func (v *Volunteer) idsOf(urls ...string) map[string]db.ID {
	list, err := json.Marshal(urls)
	v.Must(err)
	texts := OnPage[[]string](v, openStore+`const { Hasher } = await load("rules/hasher.js"), hasher = new Hasher(await store.key());
		return Promise.all(`+string(list)+`.map(async (url) => String(await hasher.url(url))))`)
	ids := map[string]db.ID{}
	for i, text := range texts {
		id, err := strconv.ParseInt(text, 10, 64)
		v.Must(err)
		ids[urls[i]] = db.ID(id)
	}
	return ids
}

// holds waits until the page counts so many requests.
func (v *Volunteer) holds(requests int) {
	v.Helper()
	v.Sees("Recording", fmt.Sprintf("In all: %d request", requests))
}
