// Package summary keeps only the totals of one person's recording, which is enough for a budget.
// docs/recording-format.md describes the file.
package summary

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"

	"pocketcache/db"
	"pocketcache/internal/bytesize"
	"pocketcache/internal/prose"
)

const (
	formatVersion = 1
	// Steps is the sizes per doubling.
	Steps = 4
	// maxBytes is several times the largest summary.
	maxBytes = 1 << 20
)

// A File is a summary. Volunteers keep these, so its fields are only ever added to.
type File struct {
	Format int    `json:"pocketcache_summary"`
	About  string `json:"about"`

	Volunteer string `json:"volunteer"`
	Recording string `json:"recording"` // a random name
	Revision  int64  `json:"revision"`  // higher in a later summary of the recording
	Recorder  string `json:"recorder"`
	Synthetic bool   `json:"synthetic"`
	db.Setup
	db.Consent

	Days      int64            `json:"days"`
	Requests  int64            `json:"requests"`
	Skipped   map[string]int64 `json:"skipped"`
	Lost      int64            `json:"lost"`
	Estimated int64            `json:"estimated"`
	Prefilled int64            `json:"prefilled"`

	Profiles []Profile `json:"profiles"` // the first is the default
}

// A Profile is the totals under one browser's rules.
type Profile struct {
	Name    string `json:"name"`
	Network string `json:"network"`
	Days    int    `json:"days"`   // with a counted request
	Period  int32  `json:"period"` // the days from the first of those to the last
	// The counted requests, their bytes and their microseconds of waiting, and the bytes of all that could be stored.
	Requests      int64 `json:"requests"`
	Bytes         int64 `json:"bytes"`
	Wait          int64 `json:"wait"`
	DistinctBytes int64 `json:"distinct_bytes"`
	// The requests that are not counted.
	MemoryHits int64 `json:"memory_hits"`
	WorkerHits int64 `json:"worker_hits"`
	Refreshes  int64 `json:"refreshes"`

	Columns   []string `json:"columns"`
	Unlimited Row      `json:"unlimited"`
	Curves    []Curve  `json:"curves"`
}

// A Curve is one policy's rows, by ascending size. At any larger size it does what it does in the last.
type Curve struct {
	Policy string `json:"policy"`
	Rows   []Row  `json:"rows"`
}

// A Row is the totals at one size.
type Row [columnCount]int64

// UnmarshalJSON takes half the time of the usual way, in which a large study spends most of its own. Columns beyond ours are ignored.
func (r *Row) UnmarshalJSON(text []byte) (err error) {
	rest := bytes.Trim(text, "[]")
	for column := 0; column < len(r) && err == nil; column++ {
		var number []byte
		number, rest, _ = bytes.Cut(rest, []byte(","))
		r[column], err = strconv.ParseInt(string(bytes.TrimSpace(number)), 10, 64)
	}
	if err != nil {
		return fmt.Errorf("a row is not %d whole numbers", len(r))
	}
	return nil
}

// The columns of a Row.
const (
	size = iota
	hits
	revalidated
	hitBytes
	waitSaved
	written
	frozen
	onDisk
	scriptBytes
	columnCount
)

var columnNames = []string{"size", "hits", "revalidated", "hit_bytes", "wait_saved", "written", "not_stored", "on_disk", "script_bytes"}

// Read checks a summary.
func Read(r io.Reader) (*File, error) {
	text, err := io.ReadAll(io.LimitReader(r, maxBytes))
	if err != nil {
		return nil, err
	}
	f := new(File)
	err = json.Unmarshal(text, f)
	if f.Format > formatVersion {
		return nil, fmt.Errorf("a newer pocketcache wrote this summary (format %d; this one knows %d): upgrade pocketcache", f.Format, formatVersion)
	}
	if err == nil {
		err = f.check()
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		err = fmt.Errorf("at byte %d: %w", syntax.Offset, err)
	}
	if err != nil {
		return nil, fmt.Errorf("the summary is damaged (%w): ask for a new copy", err)
	}
	return f, nil
}

// InWords tells a volunteer what theirs holds, in two paragraphs.
func (f *File) InWords() []string {
	rows := 0
	for _, profile := range f.Profiles {
		for _, curve := range profile.Curves {
			rows += len(curve.Rows)
		}
	}
	return []string{
		fmt.Sprintf("The summary says that volunteer %s made %s of %s in all, on %s. Beside that it has %s of totals, "+
			"each for one simulated cache: how many requests and bytes that would have saved.",
			f.Volunteer, prose.Count(f.Requests, "request"), bytesize.Format(f.Profiles[0].Bytes), prose.Count(f.Days, "day"), prose.Count(rows, "row")),
		"It holds no address or site, and no date or time of any visit. It is plain text, which you can read before you send it.",
	}
}

// WriteJSON puts each row on a line of its own, for the volunteer to read.
func (f *File) WriteJSON(w io.Writer) error {
	text, err := json.MarshalIndent(f, "", " ")
	if err != nil {
		return err
	}
	text = spreadRow.ReplaceAllFunc(text, func(row []byte) []byte { return bytes.Join(bytes.Fields(row), nil) })
	_, err = w.Write(append(text, '\n'))
	return err
}

var spreadRow = regexp.MustCompile(`\[\n[\s\d,]+\]`)
