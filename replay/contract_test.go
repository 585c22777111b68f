package replay_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pocketcache/db"
	"pocketcache/policy"
	"pocketcache/replay"
)

// A meddler is FIFO that does something more in one of its methods.
type meddler struct {
	policy.Queue
	cache  policy.Contents
	method string
	meddle func(*meddler, *policy.Request)
}

func (m *meddler) in(method string, r *policy.Request) {
	if method == m.method {
		m.meddle(m, r)
	}
}

func (m *meddler) Observe(r *policy.Request)            { m.in("Observe", r) }
func (m *meddler) Hit(_ policy.Slot, r *policy.Request) { m.in("Hit", r) }
func (m *meddler) Victim() policy.Slot                  { return m.Oldest() }

func (m *meddler) Admit(r *policy.Request) bool {
	m.in("Admit", r)
	return true
}

func (m *meddler) Insert(s policy.Slot, r *policy.Request) {
	m.Push(s)
	m.in("Insert", r)
}

func runMeddler(ctx context.Context, t *testing.T, trace, method string, meddle func(*meddler, *policy.Request)) error {
	spec, err := policy.Definition{Name: "meddler", Needs: policy.NeedsKind, New: func(setup policy.Setup) policy.Policy {
		return &meddler{cache: setup.Contents(), method: method, meddle: meddle}
	}}.Spec()
	if err != nil {
		t.Fatal(err)
	}
	_, err = replay.Run(ctx, replay.Options{Traces: []string{trace}, Policies: []policy.Spec{spec}, Sizes: []int64{200}})
	return err
}

func smallTrace(t *testing.T) string {
	path := filepath.Join(t.TempDir(), "t.csv")
	if err := os.WriteFile(path, []byte("url,size\n/a,100\n/a,100\n/b,100\n/c,100\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestAPolicyCannotFalsifyTheCounts(t *testing.T) {
	shrink := func(_ *meddler, r *policy.Request) { r.Size = 1 }
	evict := func(m *meddler, _ *policy.Request) { m.cache.Evict(m.Oldest()) }
	for _, c := range []struct {
		method string
		meddle func(*meddler, *policy.Request)
		want   string
	}{
		{"Admit", shrink, "changed the request in Admit"},
		{"Observe", shrink, "changed the request in Observe"},
		{"Insert", shrink, "changed the request in Insert"},
		{"Hit", func(_ *meddler, r *policy.Request) { r.Object++ }, "changed the request in Hit"},
		{"Hit", evict, "Evict outside Admit and Victim"},
		{"Admit", evict, "slot 0, which holds no object"},
		{"Observe", func(m *meddler, _ *policy.Request) { m.cache.Resize(1 << 20) }, "does not say that it Resizes"},
	} {
		if err := runMeddler(t.Context(), t, smallTrace(t), c.method, c.meddle); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestRunReturnsWhenItsContextEndsThoughAPolicyHangs(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	err := runMeddler(ctx, t, smallTrace(t), "Hit", func(*meddler, *policy.Request) {
		cancel()
		<-t.Context().Done()
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestEveryResourceTypeReachesAPolicy(t *testing.T) {
	path := filepath.Join(t.TempDir(), "types.db")
	writeTypes(t, path)
	var got []policy.Resource
	err := runMeddler(t.Context(), t, path, "Observe", func(_ *meddler, r *policy.Request) { got = append(got, r.Resource) })
	want := []policy.Resource{
		policy.OtherResource, policy.DocumentResource, policy.StylesheetResource, policy.ScriptResource, policy.ImageResource, policy.FontResource,
		policy.MediaResource, policy.FetchResource, policy.PrefetchResource, policy.PingResource, policy.PreflightResource, policy.ManifestResource,
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

// writeTypes records one request of each type.
func writeTypes(t *testing.T, path string) {
	writer, err := db.Create(path, db.Traits{Synthetic: true})
	if err != nil {
		t.Fatal(err)
	}
	run, record := writer.AddRun(db.Run{}), db.NewRecord()
	record.HeaderBytes = 100
	for kind := range db.TypeManifest + 1 {
		record.URL, record.Type, record.Status, record.BodyBytes, record.Start = db.ID(kind)+1, kind, 200, 10, 17e14+int64(kind)
		err = errors.Join(err, writer.Add(run, &record))
	}
	if err := errors.Join(err, writer.Close()); err != nil {
		t.Fatal(err)
	}
}
