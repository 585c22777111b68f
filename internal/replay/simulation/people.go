package simulation

import (
	"math"
	"time"
)

// People returns the workload's users who have a counted request, without their Cells.
func (w *Workload) People() (people []Person) {
	for user, p := range w.spans() {
		p.user, p.Name, p.DistinctBytes = user, w.trace.Users[w.Index+user], w.DistinctBytes
		p.Synthetic = w.trace.Synthetic
		p.Order = int64(w.Part)<<32 | int64(w.Index+user)
		p.Unlimited = w.Unlimited().Of(&p)
		if p.Unlimited.Requests > 0 {
			people = append(people, p)
		}
	}
	return people
}

// spans gives each user's Days and Span. They are 0 if the input has no times.
func (w *Workload) spans() []Person {
	people := make([]Person, 1)
	if w.usersApart {
		people = make([]Person, len(w.trace.Users))
	}
	latest, first, calendar := make([]int32, len(people)), make([]int64, len(people)), w.trace.Calendar(w.config.Zone)
	for user := range latest {
		latest[user] = math.MinInt32
	}
	for i := w.firstCounted; i < w.Len() && !w.trace.Timeless; i++ {
		if !w.Operations[i].Counted() {
			continue
		}
		user := uint32(0)
		if w.usersApart {
			user = w.trace.User[w.Row(i)]
		}
		p := &people[user]
		if p.Days == 0 {
			first[user] = w.Time[i]
		}
		if day := calendar.Day(w.Row(i)); day > latest[user] {
			latest[user] = day
			p.Days++
		}
		p.Span = time.Duration(min(w.Time[i]-first[user], math.MaxInt64/1000)) * time.Microsecond
	}
	return people
}

// Users returns the number of users in the workload's part of the input.
func (w *Workload) Users() int { return len(w.trace.Users) }
