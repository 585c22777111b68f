package trace

import (
	"maps"
	"slices"
	"time"
)

// A Calendar tells the day of each of a trace's requests. It is not safe for concurrent use.
type Calendar struct {
	trace *Trace
	zone  *time.Location
	// The zone's offset holds in [from, until), in seconds since 1970.
	offset, from, until int64
}

// Calendar returns days in the given zone or, if that is nil, in each request's own, or else in UTC.
func (t *Trace) Calendar(zone *time.Location) *Calendar { return &Calendar{trace: t, zone: zone} }

// Day returns the days from 1 January 1970 to request i's local date.
func (c *Calendar) Day(i int) int32 { return int32(floorDiv(c.localSeconds(i), 24*60*60)) }

// Local returns what the clock showed at request i, as a time in UTC.
func (c *Calendar) Local(i int) time.Time { return time.Unix(c.localSeconds(i), 0).UTC() }

func (c *Calendar) localSeconds(i int) int64 {
	seconds := floorDiv(c.trace.Time[i], 1e6)
	switch {
	case c.zone != nil:
		if seconds < c.from || seconds >= c.until {
			c.findOffset(seconds)
		}
		seconds += c.offset
	case c.trace.UTCOffset != nil:
		seconds += int64(c.trace.UTCOffset[i])
	}
	return seconds
}

func (c *Calendar) findOffset(seconds int64) {
	local := time.Unix(seconds, 0).In(c.zone)
	_, offset := local.Zone()
	from, until := local.ZoneBounds()
	if until.IsZero() {
		until = local.AddDate(1, 0, 0)
	}
	c.offset, c.from, c.until = int64(offset), from.Unix(), until.Unix()
}

func floorDiv(n, by int64) int64 {
	if n < 0 {
		n -= by - 1
	}
	return n / by
}

// HostOf returns request i's host, or [NoHost].
func (t *Trace) HostOf(i int) uint32 {
	if t.ObjectHost == nil {
		return NoHost
	}
	return t.ObjectHost[t.Object[i]]
}

// RowsByUser returns each user's requests in order.
func (t *Trace) RowsByUser() [][]int32 {
	if t.User == nil {
		return [][]int32{t.AllRows()}
	}
	rows := make([][]int32, len(t.Users))
	counts, all := make([]int, len(rows)), make([]int32, t.Len())
	for _, user := range t.User {
		counts[user]++
	}
	for user, n := range counts {
		rows[user], all = all[:0:n], all[n:]
	}
	for i, user := range t.User {
		rows[user] = append(rows[user], int32(i))
	}
	return rows
}

// AllRows returns the numbers of all requests.
func (t *Trace) AllRows() []int32 {
	rows := make([]int32, t.Len())
	for i := range rows {
		rows[i] = int32(i)
	}
	return rows
}

// Days counts the calendar days that have any of the given requests, which are in order.
func (c *Calendar) Days(rows []int32) int {
	days := map[int32]bool{}
	for i := 0; i < len(rows) && !c.trace.Timeless; i++ {
		if i == 0 || c.Day(int(rows[i])) != c.Day(int(rows[i-1])) {
			days[c.Day(int(rows[i]))] = true
		}
	}
	return len(days)
}

// Senders returns the volunteers whose recordings the trace was read from, even those who have no request.
func (t *Trace) Senders(zone *time.Location) (senders []Sender) {
	if len(t.senders) == 0 {
		return nil
	}
	rows := t.RowsByUser()
	for _, name := range slices.Sorted(maps.Keys(t.senders)) {
		sender := t.senders[name]
		if user := slices.Index(t.Users, name); user >= 0 && t.Len() > 0 {
			sender.Days, sender.Requests = int64(t.Calendar(zone).Days(rows[user])), int64(len(rows[user]))
		}
		senders = append(senders, sender)
	}
	return senders
}
