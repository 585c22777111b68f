package home

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"pocketcache/db"
	"pocketcache/internal/hint"
	"pocketcache/internal/record/anon"
	"pocketcache/internal/safefile"
)

// HasherOf returns the hasher that made a recording's IDs. With another, a site would seem never to have been visited.
func (h Home) HasherOf(recording string) (*anon.Hasher, error) {
	r, err := db.Open(recording)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	key, err := h.Key()
	if errors.Is(err, fs.ErrNotExist) || err == nil && key.Volunteer() != r.Info().IDSpace {
		return nil, hint.After(fmt.Errorf("sites in %s can only be found with the key that recorded it, which %s does not hold", recording, h),
			": name that key's folder with --home, or forget by time")
	}
	return anon.New(key), err
}

// Forget erases requests from a recording, and from the memory of a recorder that is writing to it.
func (h Home) Forget(ctx context.Context, recording string, erasure Erasure) (int64, error) {
	var recorderErr error
	if live, _ := h.Live(); safefile.Same(live.Recording, recording) {
		held := erasure
		if now := time.Now(); held.To.IsZero() || held.To.After(now) {
			held.To = now // what is browsed later is to be recorded
		}
		recorderErr = h.Change(ctx, func(s *Settings) { s.Forgetting = &held })
		_, err := h.Save(func(s *Settings) { s.Forgetting = nil })
		recorderErr = errors.Join(recorderErr, err)
	}
	count, err := db.Forget(recording, erasure.Selection()) // whatever the recorder said
	if settings, _ := h.Settings(); count > 0 && settings.Saved != nil {
		_, noteErr := h.Save(func(s *Settings) { s.Finished, s.SavedAreStale = nil, true })
		err = errors.Join(err, noteErr)
	}
	return count, errors.Join(err, recorderErr)
}
