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

// No column is named as a size, so that a file left among traces is not read as one.
var decisionColumns = strings.Fields("request time user object body_length outcome reason browser policy host type victims")

// runWithDecisions also writes what the first policies do with each request, if the input asks for that. They run at one size.
func runWithDecisions(ctx context.Context, in Input, config simulation.Config, policies int) (*simulation.Result, error) {
	if in.Decisions == nil {
		return simulation.Run(ctx, in.Data.Source, config)
	}
	out, requests := csv.NewWriter(in.Decisions), 0
	_ = out.Write(decisionColumns) // Error reports any
	config.Decide = func(d simulation.Decided) error {
		if d.Cell == 0 {
			requests++
		}
		if d.Cell >= policies {
			return nil
		}
		t := d.Trace
		return out.Write([]string{
			strconv.Itoa(requests), time.UnixMicro(t.Time[d.Row]).UTC().Format("2006-01-02T15:04:05.000000Z"), render.Inert(t.UserName(d.Row)),
			objectNumbers(t.Object[d.Row]), strconv.FormatInt(d.Bytes, 10), d.Outcome.String(), d.Reason.String(), config.Profile.Name,
			config.Policies[d.Cell].String(), render.Inert(t.HostName(d.Row)), t.TypeName(d.Row), objectNumbers(d.Victims...),
		})
	}
	result, err := simulation.Run(ctx, in.Data.Source, config)
	out.Flush()
	return result, cmp.Or(err, out.Error())
}

func objectNumbers(objects ...uint32) string {
	numbers := make([]string, len(objects))
	for i, object := range objects {
		numbers[i] = strconv.FormatUint(uint64(object), 10)
	}
	return strings.Join(numbers, " ")
}
