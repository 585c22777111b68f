package trace

import (
	"context"
	"fmt"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/replay/trace/har"
)

// Names are an input's URLs and hosts, kept only under [Options.KeepNames].
type Names struct {
	Objects, Hosts []string      // by id
	Notes          []*har.Note   // by request; nil unless a HAR file has any
	Failures       []har.Failure // the ways in which the recorded app did not work
}

// A recording has no names, so its ids stand in. They are equal where the ids can be compared and are.
const standInMark = "\x00"

func standIn(idSpace string, id db.ID) string {
	return fmt.Sprintf("%s%s/%x", standInMark, idSpace, uint64(id))
}

// IsStandIn reports whether a name only stands for a recording's id, and so is not for people to read.
func IsStandIn(name string) bool { return name == "" || strings.HasPrefix(name, standInMark) }

// NoteOf returns request i's note, or the zero value.
func (t *Trace) NoteOf(i int) har.Note {
	if t.Names == nil || t.Names.Notes == nil || t.Names.Notes[i] == nil {
		return har.Note{}
	}
	return *t.Names.Notes[i]
}

// LoadWithNames reads files as one trace that keeps its URLs.
func LoadWithNames(ctx context.Context, paths []string, options Options) (*Trace, []File, error) {
	options.KeepNames = true
	input, err := Open(ctx, paths, options)
	if err != nil {
		return nil, nil, err
	}
	defer input.Close()
	t, err := input.LoadAll(ctx)
	return t, input.Files(), err
}
