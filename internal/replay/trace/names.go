package trace

import (
	"context"
	"crypto/sha256"
	"fmt"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/prose"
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

// HostName names request i's host for people. One that has no name gets a code, the same in all files whose ids can be compared.
func (t *Trace) HostName(i int) string {
	host := t.HostOf(i)
	switch {
	case host == NoHost || t.Names == nil:
		return "unknown"
	case IsStandIn(t.Names.Hosts[host]):
		return fmt.Sprintf("#%.6x", sha256.Sum256([]byte(t.Names.Hosts[host])))
	}
	return prose.Printable(t.Names.Hosts[host])
}

// UserName names request i's user.
func (t *Trace) UserName(i int) string {
	if t.User == nil {
		return t.Users[0]
	}
	return t.Users[t.User[i]]
}

// TypeName names request i's resource type.
func (t *Trace) TypeName(i int) string {
	if t.Exchange == nil || !t.Exchange[i].HasHeaders {
		return "unknown"
	}
	return t.Exchange[i].Type.String()
}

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
