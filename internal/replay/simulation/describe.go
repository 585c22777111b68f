package simulation

import (
	"cmp"
	"sync"
	"time"

	"pocketcache/db"
	"pocketcache/internal/replay/dense"
	"pocketcache/internal/replay/httpcache"
	"pocketcache/policy"
)

// columns hold what policies may need to know of each request. Each is nil until one does.
type columns struct {
	hosts, sites  []uint32
	days          []int32
	kinds         []policy.Kind
	types         []policy.Type
	resources     []policy.Resource
	nextIn, later []int32

	hostsOnce, kindsOnce, futureOnce, sitesOnce, typesOnce sync.Once
}

// gather fills the columns that the policies need. The unlimited cache has run.
func (w *Workload) gather(needs policy.Needs) {
	if needs&policy.NeedsHost != 0 {
		w.hostsOnce.Do(w.gatherHosts)
	}
	if needs&policy.NeedsKind != 0 && w.trace.Exchange != nil {
		w.kindsOnce.Do(w.gatherKinds)
	}
	if needs&policy.NeedsSite != 0 {
		w.sitesOnce.Do(w.gatherSites)
	}
	if needs&(policy.NeedsKind|policy.NeedsResponse) != 0 && w.trace.Exchange != nil {
		w.typesOnce.Do(w.gatherTypes)
	}
	if needs&policy.NeedsFuture != 0 {
		w.futureOnce.Do(w.gatherFuture)
	}
}

// gatherHosts numbers the want of a host as one more host.
func (w *Workload) gatherHosts() {
	hosts := dense.New(w.trace.Hosts + 1)
	defer hosts.Release()
	w.hosts, w.days = make([]uint32, w.Len()), make([]int32, w.Len())
	calendar := w.trace.Calendar(w.config.Zone)
	for i := range w.hosts {
		row := w.Row(i)
		w.hosts[i], _ = hosts.Number(min(w.trace.HostOf(row), uint32(w.trace.Hosts)))
		w.days[i] = calendar.Day(row)
	}
}

// gatherSites lets a host stand in for a site that is not known.
func (w *Workload) gatherSites() {
	w.sites = make([]uint32, w.Len())
	type name struct{ site, host uint32 }
	numbers, last := map[name]uint32{}, name{}
	for i := range w.sites {
		var n name
		if w.trace.Exchange != nil {
			n.site = w.trace.Exchange[w.Row(i)].TopSite
		}
		if n.site == 0 {
			n.host = w.trace.HostOf(w.Row(i))
		}
		if i > 0 && n == last {
			w.sites[i] = w.sites[i-1]
			continue
		}
		number, known := numbers[n]
		if !known {
			number = uint32(len(numbers))
			numbers[n] = number
		}
		w.sites[i], last = number, n
	}
}

var policyTypes = [256]policy.Type{db.TypeStylesheet: policy.Code, db.TypeScript: policy.Code, db.TypeFont: policy.Code, db.TypeImage: policy.Image}

func (w *Workload) gatherTypes() {
	w.types, w.resources = make([]policy.Type, w.Len()), make([]policy.Resource, w.Len())
	for i := range w.types {
		if x := &w.trace.Exchange[w.Row(i)]; x.HasHeaders {
			w.types[i] = cmp.Or(policyTypes[x.Type], policy.OtherType)
			w.resources[i] = policy.Resource(x.Type)
		}
	}
}

func (w *Workload) gatherKinds() {
	w.kinds = make([]policy.Kind, w.Len())
	for i := range w.kinds {
		x := &w.trace.Exchange[w.Row(i)]
		if x.Flags&db.MainFrameDocument != 0 {
			w.kinds[i] |= policy.Page
		}
		if x.Type == db.TypeMedia {
			w.kinds[i] |= policy.Media
		}
		if w.Unusable(i) {
			w.kinds[i] |= policy.Unusable
		}
	}
}

// gatherFuture counts a next request only if a copy could serve it, which is when the unlimited cache's did.
func (w *Workload) gatherFuture() {
	type future struct{ next, later int32 }
	byKey := make([]future, w.Keys)
	w.nextIn, w.later = make([]int32, w.Len()), make([]int32, w.Len())
	for i := w.Len() - 1; i >= 0; i-- {
		f := &byKey[w.Key[i]]
		w.nextIn[i], w.later[i] = max(f.next-int32(i), 0), f.later
		if w.Operations[i].IsLookup() {
			f.next, f.later = int32(i), f.later+1
			if w.unlimitedCause[i] != httpcache.NoReason {
				f.next = 0
			}
		}
	}
}

// describe sets the optional fields of request i.
func (w *Workload) describe(r *policy.Request, i int, needs policy.Needs) {
	r.Time = w.Time[i]
	if needs&policy.NeedsHost != 0 {
		r.Host, r.Day = w.hosts[i], w.days[i]
	}
	if needs&policy.NeedsKind != 0 && w.kinds != nil {
		r.Kind = w.kinds[i]
	}
	if needs&(policy.NeedsKind|policy.NeedsResponse) != 0 && w.resources != nil {
		r.Resource = w.resources[i]
	}
	if needs&policy.NeedsFuture != 0 {
		r.NextIn, r.Later = int64(w.nextIn[i]), int64(w.later[i])
	}
	if needs&policy.NeedsResponse != 0 {
		r.Lifetime, r.OpenBytes = w.Lifetime(i), w.OpenBytes(i)
	}
	if needs&policy.NeedsResponse != 0 && w.types != nil {
		r.Response = policy.Response{Type: w.types[i], FromMemory: !w.Operations[i].Counted(), Body: w.Body[i]}
		r.Response.Usable, r.Response.CanRevalidate = w.Reuse(i)
	}
	if needs&policy.NeedsSite != 0 {
		r.Site = w.sites[i]
	}
	if needs&policy.NeedsTiming != 0 {
		w.describeTiming(r, i)
	}
}

func (w *Workload) describeTiming(r *policy.Request, i int) {
	if w.waits != nil {
		r.Latency = time.Duration(w.waits[i].total) * time.Microsecond
	} else {
		r.Latency = time.Duration(w.config.Network.micros(1, w.Body[i])) * time.Microsecond
	}
	if w.trace.Timing == nil {
		return
	}
	timing := w.trace.Timing[w.Row(i)]
	connect := max(timing.Connect, 0)
	r.Connect, r.Transfer = time.Duration(connect)*time.Microsecond, time.Duration(max(timing.Total-connect, 0))*time.Microsecond
	if facts := w.trace.FactsOf(w.Row(i)); facts.Status == 304 || facts.ServedBy == db.SourceRevalidated {
		r.Transfer = 0 // no body travelled
	}
}
