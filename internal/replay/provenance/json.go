package provenance

import (
	"maps"

	"pocketcache/internal/command"
)

// JSON field names, here and in every question, are promised to scripts: add to them, never rename.

// UnlimitedSize stands for the size "inf" in JSON and CSV.
const UnlimitedSize = -1

// InputJSON opens every question's JSON.
type InputJSON struct {
	Version   string           `json:"version"`
	Columns   []columnsJSON    `json:"columns"`
	Inputs    []fileJSON       `json:"inputs"`
	Synthetic bool             `json:"synthetic"`
	Records   int64            `json:"records"`
	Requests  int64            `json:"requests"`
	Skipped   map[string]int64 `json:"skipped"` // by reason
	Lost      int64            `json:"lost"`
	Estimated int64            `json:"estimated"`
	Users     int              `json:"users"`
	Warnings  []string         `json:"warnings"`
}

type columnsJSON struct {
	File    string            `json:"file"`
	Used    map[string]string `json:"used"`
	Ignored []string          `json:"ignored"`
}

type fileJSON struct {
	Name   string `json:"name"`
	Format string `json:"format"`
	Bytes  int64  `json:"bytes"`
}

// InputJSON accounts for the input.
func (r *Record) InputJSON() InputJSON {
	out := InputJSON{
		Version: command.Version(), Columns: []columnsJSON{}, Inputs: []fileJSON{}, Synthetic: r.Synthetic,
		Records: r.Tally.Records, Requests: r.Tally.Requests, Skipped: map[string]int64{},
		Lost: r.Tally.Lost, Estimated: r.Tally.Estimated, Users: r.Users, Warnings: append([]string{}, r.Warnings...),
	}
	for _, c := range r.Tally.Columns {
		out.Columns = append(out.Columns, columnsJSON{c.File, c.Used, c.Ignored})
	}
	for _, f := range r.Files {
		out.Inputs = append(out.Inputs, fileJSON{f.Name, f.Format, f.Bytes})
	}
	maps.Copy(out.Skipped, r.Tally.Skipped)
	return out
}
