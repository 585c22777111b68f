package inspect

import (
	"strings"
	"testing"

	"pocketcache/internal/replay/input/inputtest"
	"pocketcache/internal/replay/trace"
)

func TestEveryRecordIsAccountedForInEveryFormat(t *testing.T) {
	r, err := Run(t.Context(), Input{Data: inputtest.Open(t, "url,size\n/a,100\n/a,100\n/b,\n/c,300\n")})
	if err != nil {
		t.Fatal(err)
	}
	if r.Tally.Records != 4 || r.Tally.Requests != 3 || r.Unlimited.Hits != 1 {
		t.Errorf("%+v, %+v", r.Tally, r.Unlimited)
	}
	var script strings.Builder
	if err := r.WriteJSON(&script); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{r.Document().Text(), r.Document().Markdown(), r.Page(nil).HTML(), script.String(), r.Notes()} {
		if !strings.Contains(text, trace.SkipNoSize) {
			t.Errorf("the skipped record is missing from:\n%s", text)
		}
	}
}
