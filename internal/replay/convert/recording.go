package convert

import (
	"context"

	"pocketcache/db"
	"pocketcache/internal/command"
	"pocketcache/internal/replay/trace"
)

func writeRecording(ctx context.Context, t *trace.Trace, path string) error {
	w, err := db.Create(path, db.Traits{Synthetic: t.Synthetic, NoHeaders: t.Exchange == nil, NoTimes: t.Timeless})
	if err != nil {
		return err
	}
	defer w.Discard()
	runs := make([]*db.Run, len(t.Users))
	serials := serials{0: 0}
	for i := range t.Len() {
		user := userOf(t, i)
		if runs[user] == nil {
			runs[user] = w.AddRun(db.Run{
				Volunteer: userName(user), Recorder: command.Version(), Setup: t.SetupOf(int(user)), Start: t.Time[i], Finished: true,
			})
		}
		runs[user].End = t.Time[i]
		if i == 0 {
			runs[user].LostRequests = t.Tally.Lost
		}
		record := serials.record(t, i)
		if err := w.Add(runs[user], &record); err != nil {
			return err
		}
		if i%rowsPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
	}
	return w.Close()
}

// serials renumbers validators and variants, which come from a recording's keyed hashes.
type serials map[uint32]db.ID

func (s serials) of(id uint32) db.ID {
	serial, known := s[id]
	if !known {
		serial = db.ID(len(s))
		s[id] = serial
	}
	return serial
}

func (s serials) record(t *trace.Trace, i int) db.Record {
	r := t.RecordOf(i)
	r.Validator, r.Variant = s.of(uint32(r.Validator)), s.of(uint32(r.Variant))
	return r
}
