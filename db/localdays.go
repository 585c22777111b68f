package db

const dayMicros = 24 * 60 * 60 * 1_000_000

// localDays let an export hide a journey. Each volunteer keeps their first time zone throughout,
// and the requests of a day that was spent in another move to the same hours of that day in this one.
type localDays struct {
	zones map[string]int32 // by volunteer
	spans map[localDay]daySpan
}

type localDay struct {
	volunteer string
	start     int64 // its midnight, by the local clock
}

type daySpan struct {
	first, last int64 // the starts of its requests
	offset      int32 // of the first
}

func localDayOf(e *Entry) localDay {
	clock := e.Start + int64(e.UTCOffset)*1e6
	return localDay{e.Run.Volunteer, clock - (clock%dayMicros+dayMicros)%dayMicros}
}

func findLocalDays(r *Reader) (*localDays, error) {
	d := &localDays{map[string]int32{}, map[localDay]daySpan{}}
	return d, r.Each(func(e *Entry) error {
		if _, met := d.zones[e.Run.Volunteer]; !met {
			d.zones[e.Run.Volunteer] = e.UTCOffset
		}
		day := localDayOf(e)
		span, met := d.spans[day]
		if !met {
			span.last = e.Start
		}
		if !met || e.Start < span.first {
			span.first, span.offset = e.Start, e.UTCOffset
		}
		span.last = max(span.last, e.Start)
		d.spans[day] = span
		return nil
	})
}

// settle gives a request its volunteer's one zone, and returns the microseconds by which it must then move.
func (d *localDays) settle(e *Entry) int64 {
	day := localDayOf(e)
	span := d.spans[day]
	length, since := span.last-span.first, e.Start-span.first
	if length >= dayMicros { // as after a flight to the west
		since = int64(float64(since) / float64(length) * (dayMicros - 1))
		length = dayMicros - 1
	}
	first := min(span.first+int64(span.offset)*1e6, day.start+dayMicros-1-length)
	e.UTCOffset = d.zones[e.Run.Volunteer]
	return first + since - int64(e.UTCOffset)*1e6 - e.Start
}
