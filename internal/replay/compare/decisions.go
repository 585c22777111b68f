package compare

import (
	"cmp"
	"context"
	"encoding/csv"
	"strconv"
	"strings"
	"time"

	"pocketcache/internal/replay/render"
	"pocketcache/internal/replay/simulation"
)

// runWithDecisions also writes each request's outcome, if the input asks for that.
func runWithDecisions(ctx context.Context, in Input, config simulation.Config) (*simulation.Result, error) {
	if in.Decisions == nil {
		return simulation.Run(ctx, in.Data.Source, config)
	}
	out, rows := csv.NewWriter(in.Decisions), 0
	// No column is named as a size, so that a file left among traces is not read as one.
	_ = out.Write(strings.Fields("request time user object body_length outcome reason browser")) // Error reports any
	config.Decide = func(d simulation.Decided) error {
		rows++
		return out.Write([]string{
			strconv.Itoa(rows), time.UnixMicro(d.Time).UTC().Format("2006-01-02T15:04:05.000000Z"), render.Inert(d.User),
			strconv.FormatUint(uint64(d.Object), 10), strconv.FormatInt(d.Bytes, 10),
			d.Outcome.String(), d.Reason.String(), config.Profile.Name,
		})
	}
	result, err := simulation.Run(ctx, in.Data.Source, config)
	out.Flush()
	return result, cmp.Or(err, out.Error())
}
