package db

import (
	"fmt"
	"slices"
)

// A Merger reads several files as one body of requests, in which no request
// counts twice, however the copies and exports of a recording overlap. The zero value is ready.
type Merger struct {
	first  map[string]source     // by origin, the first file read
	spaces map[string][]string   // by volunteer, the ID spaces met
	seen   map[serialWord]uint64 // a bit for each request read
	lost   map[int64]int64       // by run token
}

type source struct {
	path string
	Info
}

// A serialWord names 64 consecutive serials of a run.
type serialWord struct{ token, word int64 }

// Each is [Reader.Each] without the requests that an earlier file held, which
// it counts. Requests with the same user belong in one cache, and their IDs can
// be compared. The user is the run's Volunteer, with "#2" and so on added where
// that name recurs in another ID space.
//
// It refuses a recording beside its own export, as their IDs and dates differ. Leave out any export that another [Info.Supersedes].
func (m *Merger) Each(r *Reader, visit func(user string, e *Entry) error) (repeated int64, err error) {
	if m.first == nil {
		*m = Merger{map[string]source{}, map[string][]string{}, map[serialWord]uint64{}, map[int64]int64{}}
	}
	if err := m.admit(r); err != nil {
		return 0, err
	}
	users := make(map[*Run]string)
	for i := range r.header.Runs {
		run := &r.header.Runs[i]
		users[run] = m.user(run.Volunteer, m.first[r.header.Origin].IDSpace)
		m.lost[run.token] = max(m.lost[run.token], run.Lost())
	}
	var (
		run  *Run
		user string
		at   serialWord
		bits uint64 // m.seen[at], written back on moving on
	)
	bits = m.seen[at]
	defer func() { m.seen[at] = bits }()
	err = r.Each(func(e *Entry) error {
		if e.Run != run {
			run, user = e.Run, users[e.Run]
		}
		if next := (serialWord{run.token, e.Serial / 64}); next != at {
			m.seen[at] = bits
			at, bits = next, m.seen[next]
		}
		bit := uint64(1) << (e.Serial & 63)
		if bits&bit != 0 {
			repeated++
			return nil
		}
		bits |= bit
		return visit(user, e)
	})
	return repeated, err
}

func (m *Merger) admit(r *Reader) error {
	this := source{r.path, r.header.Info}
	switch first, met := m.first[r.header.Origin]; {
	case !met:
		m.first[r.header.Origin] = this
	case first.Kind == Exported && this.Kind == Exported && !first.sharesIDs(&this.Info) && !extends(first, this) && !extends(this, first):
		return fmt.Errorf("%s and %s are exports of one recording whose IDs can't be compared: give only the later", first.path, this.path)
	case first.Kind != this.Kind:
		return fmt.Errorf("%s and %s are a recording and its own export, and would count the same browsing twice: give only one", first.path, this.path)
	case first.Coarsened != this.Coarsened:
		return fmt.Errorf("%s and %s are an exact and a coarsened export of one recording, whose sizes disagree: give only one kind", first.path, this.path)
	}
	return nil
}

// extends reports whether an export has every request of one with no edition, under the same numbers.
func extends(later, plain source) bool {
	if !plain.IsUndated() {
		return false
	}
	each := func(path string, visit func(*Entry)) error {
		r, err := Open(path)
		if err != nil {
			return err
		}
		defer r.Close()
		return r.Each(func(e *Entry) error {
			visit(e)
			return nil
		})
	}
	missing := map[[2]int64]bool{}
	plainErr := each(plain.path, func(e *Entry) { missing[[2]int64{e.Serial, int64(e.URL)}] = true })
	laterErr := each(later.path, func(e *Entry) { delete(missing, [2]int64{e.Serial, int64(e.URL)}) })
	return plainErr == nil && laterErr == nil && len(missing) == 0
}

func (m *Merger) user(volunteer, idSpace string) string {
	if !slices.Contains(m.spaces[volunteer], idSpace) {
		m.spaces[volunteer] = append(m.spaces[volunteer], idSpace)
	}
	if i := slices.Index(m.spaces[volunteer], idSpace); i > 0 {
		return fmt.Sprintf("%s#%d", volunteer, i+1)
	}
	return volunteer
}

// Lost sums [Run.Lost] over the runs read so far, each once.
func (m *Merger) Lost() (sum int64) {
	for _, lost := range m.lost {
		sum += lost
	}
	return sum
}
