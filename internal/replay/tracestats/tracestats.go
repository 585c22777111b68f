// Package tracestats describes a trace as the caching papers do.
package tracestats

import (
	"maps"
	"math"
	"slices"
	"time"

	"pocketcache/db"
	"pocketcache/hostlist"
	"pocketcache/internal/replay/dense"
	"pocketcache/internal/replay/trace"
)

// ClassLimits divide objects into the size classes of Ko et al., with one more for today's web.
var ClassLimits = [...]int64{100, 1 << 10, 10 << 10, 100 << 10, 1 << 20}

// A Class counts the requests for objects within one range of sizes.
type Class struct{ Requests, Bytes int64 }

// A Summary describes one or more independent parts of an input.
type Summary struct {
	Requests, Bytes       int64
	Hosts, Objects        int64 // two volunteers' can't be matched, so each counts their own
	DistinctBytes         int64
	First, Last           int64 // microseconds since 1970
	Timeless              bool
	Classes               [len(ClassLimits) + 1]Class
	ServedBy              [db.SourceServiceWorker + 1]int64
	ToYesterdaysHost      int64 // requests to a host that the same user asked the day before
	Pages                 int64 // known only with headers
	PagesToYesterdaysHost int64

	days       map[int32]bool
	popularity map[int64]int64 // how many objects have each number of requests
}

// Describe summarises a trace. A nil zone takes days from the trace.
func Describe(t *trace.Trace, zone *time.Location) Summary {
	s := Summary{days: map[int32]bool{}, popularity: map[int64]int64{}}
	if t.Len() == 0 {
		return s
	}
	s.Requests, s.First, s.Last, s.Timeless = int64(t.Len()), t.Time[0], t.Time[t.Len()-1], t.Timeless
	requests := make([]int32, len(t.ObjectSize))
	for i, object := range t.Object {
		requests[object]++
		size := t.ObjectSize[object]
		if !t.FactsOf(i).Storable() {
			size = t.SizeOf(i)
		}
		class, _ := slices.BinarySearch(ClassLimits[:], size+1)
		s.Classes[class].Requests++
		s.Classes[class].Bytes += size
		s.Bytes += size
		s.ServedBy[min(t.FactsOf(i).ServedBy, db.SourceServiceWorker)]++
	}
	hosts := map[uint32]bool{}
	for object, n := range requests {
		if n == 0 {
			continue
		}
		s.Objects++
		s.DistinctBytes += t.ObjectSize[object]
		s.popularity[int64(n)]++
		if t.ObjectHost != nil && t.ObjectHost[object] != trace.NoHost {
			hosts[t.ObjectHost[object]] = true
		}
	}
	s.Hosts = int64(len(hosts))
	for _, rows := range t.RowsByUser() {
		s.addVisits(t, rows, t.Calendar(zone))
	}
	return s
}

// addVisits follows one user through the days.
func (s *Summary) addVisits(t *trace.Trace, rows []int32, calendar *trace.Calendar) {
	lists, hosts, lastDay := hostlist.New(1, false), dense.New(t.Hosts), int32(math.MinInt32)
	defer hosts.Release()
	visit := func(row int) {
		day := calendar.Day(row)
		if day != lastDay {
			s.days[day], lastDay = true, day
		}
		if t.HostOf(row) == trace.NoHost {
			return
		}
		host, _ := hosts.Number(t.HostOf(row))
		lists.Visit(host, int(day))
		returning := int64(0)
		if lists.VisitedEarlier(host) {
			returning = 1
		}
		s.ToYesterdaysHost += returning
		if t.Exchange != nil && t.Exchange[row].Flags&db.MainFrameDocument != 0 {
			s.Pages++
			s.PagesToYesterdaysHost += returning
		}
	}
	for _, row := range rows {
		visit(int(row))
	}
	for row := 0; rows == nil && row < t.Len(); row++ {
		visit(row)
	}
}

// Add counts another part into s. The order of parts does not matter.
func (s *Summary) Add(other Summary) {
	if other.Requests == 0 {
		return
	}
	if s.Requests == 0 {
		*s = other
		return
	}
	s.Requests += other.Requests
	s.Bytes += other.Bytes
	s.Hosts += other.Hosts
	s.Objects += other.Objects
	s.DistinctBytes += other.DistinctBytes
	s.First, s.Last, s.Timeless = min(s.First, other.First), max(s.Last, other.Last), s.Timeless || other.Timeless
	s.ToYesterdaysHost += other.ToYesterdaysHost
	s.Pages += other.Pages
	s.PagesToYesterdaysHost += other.PagesToYesterdaysHost
	for i, class := range other.Classes {
		s.Classes[i].Requests += class.Requests
		s.Classes[i].Bytes += class.Bytes
	}
	for i, n := range other.ServedBy {
		s.ServedBy[i] += n
	}
	maps.Copy(s.days, other.days)
	for requests, objects := range other.popularity {
		s.popularity[requests] += objects
	}
}

// Days returns the number of calendar days with a request, or 0 if the input has no times.
func (s *Summary) Days() int {
	if s.Timeless {
		return 0
	}
	return len(s.days)
}

// OneTimers returns the number of objects requested only once.
func (s *Summary) OneTimers() int64 { return s.popularity[1] }

// ZipfSlope fits requests = c / rank^slope by least squares on both logarithms.
// One-timers are left out, as their flat tail would decide the fit. It needs two other objects.
func (s *Summary) ZipfSlope() (slope float64, known bool) {
	var n, sumX, sumY, sumXX, sumXY float64
	for _, requests := range slices.Backward(slices.Sorted(maps.Keys(s.popularity))) {
		y := math.Log(float64(requests))
		for i := int64(0); requests > 1 && i < s.popularity[requests]; i++ {
			n++
			x := math.Log(n)
			sumX, sumY, sumXX, sumXY = sumX+x, sumY+y, sumXX+x*x, sumXY+x*y
		}
	}
	if n < 2 {
		return 0, false
	}
	return max((sumX*sumY-n*sumXY)/(n*sumXX-sumX*sumX), 0), true
}
