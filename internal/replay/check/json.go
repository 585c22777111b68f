package check

import (
	"cmp"
	"io"

	"pocketcache/internal/replay/provenance"
	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/serverconf"
	"pocketcache/internal/replay/trace/har"
)

type resultJSON struct {
	provenance.InputJSON
	Browser      string        `json:"browser"`
	Size         int64         `json:"size"`
	Visits       int           `json:"visits"`
	Predicted    bool          `json:"repeat_is_predicted"`
	Measured     bool          `json:"measured"`
	First        Traffic       `json:"first_visit"`
	Repeat       Traffic       `json:"repeat_visit"`
	Accounts     []Account     `json:"accounts"`
	PauseSeconds float64       `json:"pause_seconds"`
	Later        Traffic       `json:"later_visit"`
	Fixed        Traffic       `json:"with_every_fix"`
	Fixes        []fixJSON     `json:"fixes"`
	Left         []leftJSON    `json:"left"`
	OtherSites   []leftJSON    `json:"other_sites"`
	Cautions     []string      `json:"cautions"`
	Failures     []har.Failure `json:"failures"`
	Gates        []gateJSON    `json:"gates"`
	Baseline     *baselineJSON `json:"baseline,omitempty"`
	Risks        []Risk        `json:"risks"`
	Release      *releaseJSON  `json:"after_release,omitempty"`
}

type releaseJSON struct {
	Traffic
	DictionaryBytes *int64          `json:"dictionary_bytes"`
	Files           []*ReleasedFile `json:"files"`
	Risks           []Risk          `json:"risks"`
	Fixes           []ReleaseFix    `json:"fixes"`
}

// fixJSON has what it saves the repeat visit at its top.
type fixJSON struct {
	Kind string `json:"kind"`
	Traffic
	Later       Traffic            `json:"later_visit"`
	First       Traffic            `json:"first_visit"`
	Cause       string             `json:"cause"`
	Change      string             `json:"fix"`
	Risk        string             `json:"risk"`
	Code        string             `json:"code,omitempty"`
	SetHeaders  serverconf.Headers `json:"set_headers,omitempty"`
	Server      serverconf.Server  `json:"server,omitempty"`
	ServerLines string             `json:"server_lines,omitempty"`
	IsGuess     bool               `json:"guess"`
	Patterns    []string           `json:"patterns"`
	URLs        []string           `json:"urls"`
	GuessedURLs []string           `json:"guessed_urls,omitempty"`
}

type leftJSON struct {
	URL string `json:"url"`
	Traffic
	Later Traffic `json:"later_visit"`
	Cause Cause   `json:"cause"`
	Why   string  `json:"why"`
}

type gateJSON struct {
	Measure  Measure `json:"measure"`
	Failed   bool    `json:"failed"`
	Value    int64   `json:"value"`
	Limit    int64   `json:"limit"`
	Baseline *int64  `json:"baseline,omitempty"`
}

// baselineJSON has the figures of the gate on the repeat visit's bytes. It has failed if anything has.
type baselineJSON struct {
	Failed  bool         `json:"failed"`
	Before  int64        `json:"bytes_before"`
	After   int64        `json:"bytes_after"`
	Allowed int64        `json:"growth_allowed"`
	Grown   []growthJSON `json:"grown"`
}

type growthJSON struct {
	URL    string `json:"url"`
	Before int64  `json:"bytes_before"`
	After  int64  `json:"bytes_after"`
}

// WriteJSON is the document for scripts.
func (r *Result) WriteJSON(w io.Writer) error {
	out := resultJSON{
		InputJSON: r.InputJSON(), Browser: r.Asked.Profile.Name, Size: cmp.Or(r.Asked.Sizes[0].Bytes, provenance.UnlimitedSize),
		Visits: r.RecordedVisits, Predicted: r.RecordedVisits == 1, Measured: r.IsMeasured,
		First: r.First, Repeat: r.Repeat, Accounts: r.Accounts(), PauseSeconds: r.Interval.Seconds(), Later: r.Later, Fixed: r.Fixed.Later,
		Fixes: []fixJSON{}, Left: leftOf(r.left(false)), OtherSites: leftOf(r.left(true)),
		Cautions: append([]string{}, r.Cautions...), Failures: append([]har.Failure{}, r.Failures...), Gates: []gateJSON{},
	}
	out.Risks = append([]Risk{}, r.Risks...)
	if release := r.Release; release != nil {
		out.Release = &releaseJSON{
			release.Traffic, release.DictionaryBytes, append([]*ReleasedFile{}, release.Files...), out.Risks, append([]ReleaseFix{}, release.Fixes...),
		}
	}
	for _, f := range r.Fixes {
		out.Fixes = append(out.Fixes, fixOf(f))
	}
	for _, g := range r.Gates {
		gate := gateJSON{Measure: g.Measure, Failed: g.Failed() || len(r.Failures) > 0, Value: g.Value, Limit: g.Limit}
		if g.HasBaseline {
			gate.Baseline = &g.Baseline
		}
		out.Gates = append(out.Gates, gate)
		if g.HasBaseline && g.Measure == RepeatBytes {
			out.Baseline = &baselineJSON{r.IsRegression() || len(r.Failures) > 0, g.Baseline, g.Value, g.Limit - g.Baseline, []growthJSON{}}
			for _, growth := range g.Grown {
				out.Baseline.Grown = append(out.Baseline.Grown, growthJSON(growth))
			}
		}
	}
	return render.JSON(w, out)
}

func fixOf(f *Fix) fixJSON {
	fix := fixJSON{
		Kind: f.Kind, Traffic: f.Saves.Repeat, Later: f.Saves.Later, First: f.Saves.First,
		Cause: f.Cause, Change: f.Change, Risk: f.Risk, Code: f.Code, SetHeaders: f.SetHeaders, Server: f.Server, ServerLines: f.ServerLines,
		IsGuess: f.HasGuess(), URLs: f.URLs, GuessedURLs: f.GuessedURLs,
	}
	if f.Code != "" { // a script may show this field alone
		fix.Change += " " + render.Quote(f.Code)
	}
	for _, p := range f.Patterns {
		fix.Patterns = append(fix.Patterns, p.Text)
	}
	return fix
}

func leftOf(resources []Resource) []leftJSON {
	left := []leftJSON{}
	for _, r := range resources {
		left = append(left, leftJSON{r.URL, r.Left.Repeat, r.Left.Later, r.Cause, r.Why})
	}
	return left
}
