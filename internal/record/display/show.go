package display

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/prose"
)

const introduction = "This is all that is stored. A request is one thing that a page loaded, such as a picture, and a run is one stretch of recording. " +
	"Each request is told in words, and then field by field. A code only shows that two requests had the same address or site."

// Show prints all that a file says of itself and its runs, and every field of its
// requests within the period: of the latest limit, or with 0 of all.
func Show(ctx context.Context, w io.Writer, path string, period db.Period, limit int) error {
	r, err := db.Open(path)
	if err != nil {
		return err
	}
	defer r.Close()
	selection := db.Selection{Period: period}
	var selected int64
	err = r.Each(func(e *db.Entry) error {
		if selection.Holds(&e.Record) {
			selected++
		}
		return nil
	})
	if err != nil {
		return err
	}

	out := bufio.NewWriter(w)
	info := r.Info()
	_, _ = out.WriteString(prose.Wrap(introduction, "", "") + "\n")
	showFile(path, info).write(out)
	numbers := map[*db.Run]int{}
	for i := range info.Runs {
		numbers[&info.Runs[i]] = i + 1
		showRun(i+1, &info.Runs[i]).write(out)
	}
	var skip int64
	if limit > 0 {
		skip = max(0, selected-int64(limit))
	}
	shown := selected - skip
	err = r.Each(func(e *db.Entry) error {
		if selection.Holds(&e.Record) {
			skip--
			if skip < 0 {
				showRequest(e, numbers[e.Run], info.Kind == db.Recorded).write(out)
			}
		}
		return ctx.Err()
	})
	if err != nil {
		return err
	}
	_, _ = fmt.Fprintf(out, "Showed %s of %s. Fields with no value are left out.\n", prose.Number(shown), prose.Count(selected, "request"))
	if shown < selected {
		_, _ = out.WriteString("Add --all for the rest.\n")
	}
	return out.Flush()
}

// A paragraph is a title and name=value pairs, named as the recording's columns are.
type paragraph struct {
	title string
	pairs []string
}

func (p *paragraph) text(name, value string) {
	if quoted := strconv.Quote(value); quoted != `"`+value+`"` || strings.Contains(value, " ") {
		value = quoted // a file from elsewhere may hold a terminal's control codes
	}
	if value != "" {
		p.pairs = append(p.pairs, name+"="+value)
	}
}

func (p *paragraph) number(name string, n int64) {
	if n != db.Unknown {
		p.text(name, strconv.FormatInt(n, 10))
	}
}

func (p *paragraph) yesNo(name string, yes bool) { p.text(name, strconv.FormatBool(yes)) }

func (p *paragraph) date(name string, seconds int64) {
	if seconds != db.Unknown {
		p.text(name, time.Unix(seconds, 0).UTC().Format(time.RFC3339))
	}
}

func (p *paragraph) instant(name string, micros int64) {
	p.text(name, time.UnixMicro(micros).UTC().Format("2006-01-02T15:04:05.000000Z"))
}

// write leaves errors to the writer's Flush.
func (p *paragraph) write(out *bufio.Writer) {
	_, _ = out.WriteString(p.title)
	column := prose.Width
	for _, pair := range p.pairs {
		column += 1 + len(pair)
		if column >= prose.Width {
			_, _ = out.WriteString("\n ")
			column = 2 + len(pair)
		}
		_, _ = out.WriteString(" " + pair)
	}
	_, _ = out.WriteString("\n\n")
}

func showFile(path string, info db.Info) *paragraph {
	p := &paragraph{title: "File " + path}
	p.text("kind", string(info.Kind))
	p.text("origin", info.Origin)
	p.text("id_space", info.IDSpace)
	p.yesNo("synthetic", info.Synthetic)
	p.yesNo("no_headers", info.NoHeaders)
	p.yesNo("no_times", info.NoTimes)
	p.yesNo("coarsened", info.Coarsened)
	return p
}

func showRun(number int, run *db.Run) *paragraph {
	p := &paragraph{title: fmt.Sprint("Run ", number)}
	p.text("volunteer", run.Volunteer)
	p.text("browser", run.Browser)
	p.text("recorder", run.Recorder)
	p.yesNo("mobile", run.Mobile)
	p.yesNo("scripted", run.Scripted)
	p.instant("start", run.Start)
	p.instant("end", run.End)
	p.yesNo("finished", run.Finished)
	p.number("lost_requests", run.LostRequests)
	p.number("bad_events", run.BadEvents)
	p.number("gaps", run.Gaps)
	return p
}

func showRequest(e *db.Entry, run int, hashed bool) *paragraph {
	p := &paragraph{title: fmt.Sprintf("Request %d, in run %d\n%s  Its fields:", e.Serial, run, prose.Wrap(InWords(&e.Record, hashed), "  ", "  "))}
	id := func(name string, id db.ID) {
		if id != 0 {
			p.text(name, code(id, hashed))
		}
	}
	p.instant("start", e.Start)
	p.number("utc_offset", int64(e.UTCOffset))
	id("url", e.URL)
	id("host", e.Host)
	id("top_site", e.TopSite)
	id("frame_site", e.FrameSite)
	id("validator", e.Validator)
	id("variant", e.Variant)
	p.text("method", e.Method.String())
	p.text("type", e.Type.String())
	p.text("served_by", e.ServedBy.String())
	p.number("status", e.Status)
	p.number("body_bytes", e.BodyBytes)
	if e.DecodedBytes > 0 {
		p.number("decoded_bytes", e.DecodedBytes)
	}
	p.number("header_bytes", e.HeaderBytes)
	p.number("url_length", e.URLLength)
	p.number("connect_us", e.Connect)
	p.number("first_byte_us", e.FirstByte)
	p.number("total_us", e.Total)
	p.text("flags", e.Flags.String())
	p.text("directives", e.Directives.String())
	p.number("max_age", e.MaxAge)
	p.number("last_max_age", e.LastMaxAge)
	p.number("stale_while_revalidate", e.StaleWhileRevalidate)
	p.number("age", e.Age)
	p.date("date", e.Date)
	p.date("expires", e.Expires)
	p.date("last_modified", e.LastModified)
	p.number("request_max_age", e.RequestMaxAge)
	p.number("max_stale", e.MaxStale)
	p.number("min_fresh", e.MinFresh)
	p.number("range_start", e.RangeStart)
	p.number("range_end", e.RangeEnd)
	p.number("range_total", e.RangeTotal)
	return p
}
