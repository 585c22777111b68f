package inspect

import (
	"io"
	"maps"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/curves"
	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/tracestats"
)

type resultJSON struct {
	provenance.SimulationJSON
	People                []senderJSON        `json:"people"`
	Damaged               []string            `json:"damaged"`
	FirstSkipped          map[string][]string `json:"first_skipped"`
	Hosts                 int64               `json:"hosts"`
	Objects               int64               `json:"objects"`
	Bytes                 int64               `json:"bytes"`
	DistinctBytes         int64               `json:"distinct_bytes"`
	Days                  int                 `json:"days"`
	First                 time.Time           `json:"first,omitzero"`
	Last                  time.Time           `json:"last,omitzero"`
	OneTimers             int64               `json:"one_timers"`
	ZipfSlope             *float64            `json:"zipf_slope"`
	SizeClasses           []classJSON         `json:"size_classes"`
	ServedBy              map[string]int64    `json:"served_by"`
	ToYesterdaysHost      int64               `json:"requests_to_yesterdays_host"`
	Pages                 int64               `json:"pages"`
	PagesToYesterdaysHost int64               `json:"pages_to_yesterdays_host"`
	Unlimited             curves.CountsJSON   `json:"unlimited"`
}

type classJSON struct {
	FromBytes int64 `json:"from_bytes"`
	Requests  int64 `json:"requests"`
	Bytes     int64 `json:"bytes"`
}

// WriteJSON is the document for scripts.
func (r *Result) WriteJSON(out io.Writer) error {
	w := &r.Workload
	j := resultJSON{
		SimulationJSON: r.SimulationJSON(), FirstSkipped: map[string][]string{}, Hosts: w.Hosts, Objects: w.Objects, Bytes: w.Bytes,
		DistinctBytes: w.DistinctBytes, Days: w.Days(), OneTimers: w.OneTimers(), ServedBy: map[string]int64{},
		ToYesterdaysHost: w.ToYesterdaysHost, Pages: w.Pages, PagesToYesterdaysHost: w.PagesToYesterdaysHost,
		Unlimited: curves.CountsOf(&r.Unlimited), People: r.senders(), Damaged: append([]string{}, r.Damaged...),
	}
	maps.Copy(j.FirstSkipped, r.Tally.FirstPlaces)
	if w.Days() > 0 {
		j.First, j.Last = utc(w.First), utc(w.Last)
	}
	if slope, known := w.ZipfSlope(); known {
		j.ZipfSlope = new(render.Rounded(slope))
	}
	from := slices.Concat([]int64{0}, tracestats.ClassLimits[:])
	for i, class := range w.Classes {
		j.SizeClasses = append(j.SizeClasses, classJSON{from[i], class.Requests, class.Bytes})
	}
	for source, n := range w.ServedBy {
		j.ServedBy[db.Source(source).String()] = n
	}
	return render.JSON(out, j)
}

type senderJSON struct {
	ID         string `json:"id"`
	Result     string `json:"result"`
	Days       int64  `json:"days"`
	Requests   int64  `json:"requests"`
	Lost       int64  `json:"lost"`
	Version    string `json:"version"`
	Duplicates int    `json:"duplicates"`
	// These are empty where the files do not say.
	Device   db.Device  `json:"device"`
	Recorder db.Program `json:"recorder"`
	Unseen   []string   `json:"unseen"`
	Study    string     `json:"study"`
	Consent  string     `json:"consent"` // the digest of the terms
	Agreed   string     `json:"agreed"`
}

func (r *Result) senders() []senderJSON {
	all := []senderJSON{}
	for _, p := range r.Senders {
		all = append(all, senderJSON{
			ID: p.Volunteer, Result: p.Result, Days: p.Days, Requests: p.Requests, Lost: p.Lost, Version: p.Recorder, Duplicates: p.Duplicates,
			Device: p.Device, Recorder: p.Program, Unseen: strings.Fields(p.Unseen.String()),
			Study: p.Consent.Study, Consent: p.Consent.Digest, Agreed: p.Consent.Day,
		})
	}
	return all
}
