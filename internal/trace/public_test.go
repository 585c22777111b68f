package trace

import (
	"testing"

	"pocketcache/internal/testenv"
)

func TestBostonUniversity(t *testing.T) {
	path := testenv.Data(t, "bu/bu-1995-272.tar.gz")
	tr := load(t, Options{}, path)
	var bytes int64
	for _, object := range tr.Object {
		bytes += tr.ObjectSize[object]
	}
	if tr.Tally.Records != 109_759 || tr.Len() != 107_613 || len(tr.Users) != 49 || bytes != 846_161_961 || len(tr.Warnings) > 0 {
		t.Errorf("got %+v, %d users, %d bytes, warnings %q", tr.Tally, len(tr.Users), bytes, tr.Warnings)
	}
	if got := load(t, Options{SkipCached: true}, path).Len(); got != 29_519 {
		t.Errorf("got %d requests that went to the network", got)
	}
}

func load(t testing.TB, opts Options, paths ...string) *Trace {
	in, err := Open(t.Context(), paths, opts)
	if err != nil {
		t.Fatal(err)
	}
	tr, err := in.LoadAll(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return tr
}
