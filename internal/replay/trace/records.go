package trace

import (
	"context"
	"math"

	"pocketcache/db"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/trace/intern"
	"pocketcache/internal/replay/trace/textlog"
)

// A Person is one user's requests.
type Person struct {
	Name    string
	Records []db.Record
}

// FromRecords makes a synthetic trace of people whose ids can be compared with each other.
func FromRecords(people []Person, opts Options) (*Trace, error) {
	return Generate(len(people), opts, func(n int, add func(*db.Record)) string {
		for i := range people[n].Records {
			add(&people[n].Records[i])
		}
		return people[n].Name
	})
}

// Generate is [FromRecords] for records that are made one at a time. Browse adds those of the nth person, and returns a name.
func Generate(people int, opts Options, browse func(n int, add func(*db.Record)) string) (t *Trace, err error) {
	b, ids := newBuilder(opts), new(recordIDs)
	b.synthetic = true
	for n := 0; n < people && err == nil; n++ {
		b.startFile("")
		added := 0
		name := browse(n, func(r *db.Record) {
			added++
			if err == nil {
				err = b.addRecord(r, ids, uint32(n), added, true)
			}
		})
		b.files[n].name, b.users = name, append(b.users, prose.Printable(name))
	}
	if err != nil {
		return nil, err
	}
	return b.finish(context.Background())
}

// recordIDs numbers the URLs and hosts of records whose ids can be compared.
type recordIDs struct {
	urls, hosts intern.Numbers
	// salt keeps the sites of different volunteers apart, where their serial numbers are the same.
	salt  db.ID
	space string
}

// addRecord adds the nth record of the current file.
func (b *builder) addRecord(r *db.Record, ids *recordIDs, user uint32, n int, hasHeaders bool) error {
	if r.Flags&db.Failed != 0 {
		b.skip(SkipFailed, n)
		return nil
	}
	object := ids.urls.ID(uint64(r.URL), b.nextObject())
	if object == b.nextObject() {
		host := NoHost
		if r.Host != 0 {
			host = b.countHost(ids.hosts.ID(uint64(r.Host), b.hosts))
		}
		b.newObject(host, r.Flags)
		if b.names != nil {
			b.name(standIn(ids.space, r.URL), standIn(ids.space, r.Host))
		}
	}
	row := recordRow(r)
	row.object, row.user, row.line = object, user, n
	if hasHeaders {
		b.noteDecoded(r)
	}
	err := b.add(&row)
	if err == nil && hasHeaders {
		b.addExchange(r, ids.salt, [2]uint32{})
	}
	return err
}

// recordRow leaves the row's object, user and line to the caller.
func recordRow(r *db.Record) row {
	out := row{
		time: r.Start, offset: r.UTCOffset, size: db.Unknown, fullSize: db.Unknown,
		facts: Facts{Method: r.Method, ServedBy: r.ServedBy}, timing: noTiming,
	}
	if r.Status > 0 && r.Status <= math.MaxUint16 {
		out.facts.Status = uint16(r.Status)
	}
	// What came over the network for a 304 is not the object.
	if r.BodyBytes > 0 || r.BodyBytes == 0 && r.Status != 304 {
		out.size = r.BodyBytes
	}
	countsOtherUnits := r.Directives&db.RequestRange != 0 && r.RangeStart == db.Unknown
	if out.facts.body() == bodyPart && !countsOtherUnits && r.RangeTotal >= 0 && r.RangeTotal <= maxObjectSize {
		out.fullSize = r.RangeTotal
	}
	if r.ServedBy < db.SourceDiskCache {
		out.timing = Timing{textlog.Micros(r.Connect), textlog.Micros(r.FirstByte), textlog.Micros(r.Total)}
	}
	return out
}

// RecordOf returns request i as a recording would hold it, with the trace's own ids plus one.
func (t *Trace) RecordOf(i int) db.Record {
	object, facts := t.Object[i], t.FactsOf(i)
	r := db.NewRecord()
	r.URL, r.Host, r.Start, r.BodyBytes = db.ID(object)+1, db.ID(t.HostOf(i)+1), t.Time[i], t.SizeOf(i) // NoHost wraps to 0
	r.Method, r.ServedBy, r.Status = facts.Method, facts.ServedBy, known(int32(facts.Status), 1)
	if t.UTCOffset != nil {
		r.UTCOffset = t.UTCOffset[i]
	}
	if t.ObjectFlags != nil {
		r.Flags = t.ObjectFlags[object]
	}
	if t.Timing != nil {
		timing := t.Timing[i]
		r.Connect, r.FirstByte, r.Total = known(timing.Connect, 0), known(timing.FirstByte, 0), known(timing.Total, 0)
	}
	switch {
	case t.Exchange == nil && facts.Status == 206:
		r.RangeTotal = t.ObjectSize[object]
	case t.Exchange != nil && t.Exchange[i].HasHeaders:
		e := t.ExchangeOf(i)
		r.TopSite, r.FrameSite, r.Validator, r.Variant = db.ID(e.TopSite), db.ID(e.FrameSite), db.ID(e.Validator), db.ID(e.Variant)
		r.HeaderBytes, r.URLLength = int64(e.HeaderBytes), known(e.URLLength, 1)
		r.Type, r.Flags, r.Caching = e.Type, e.Flags, e.Caching
	}
	return r
}

// known returns n, or db.Unknown if it is below the least that can be measured.
func known(n, least int32) int64 {
	if n < least {
		return db.Unknown
	}
	return int64(n)
}
