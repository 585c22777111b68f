package sizing

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A Sway is the size that would be recommended without any one of some people.
type Sway struct {
	People []string `json:"without_one_of"`
	Bytes  int64    `json:"size"`
}

// sways takes everyone's ascending sizes. A model's people are nobody to ask about.
func (s *worthSearch) sways(sizes []int64, r *Recommendation, recommended int64) (sways []Sway) {
	if len(sizes) < 2 || s.data.Model != nil {
		return nil
	}
	people := map[int64][]string{} // by the size without one of them
	for size, names := range s.choosers {
		at := slices.Index(sizes, size)
		bytes := s.withinSetting(s.nearest(middleSize(slices.Concat(sizes[:at], sizes[at+1:]))), r)
		if max(bytes-recommended, recommended-bytes) > recommended/4 {
			people[bytes] = append(people[bytes], names...)
		}
	}
	for _, bytes := range slices.Sorted(maps.Keys(people)) {
		sways = append(sways, Sway{slices.Sorted(slices.Values(people[bytes])), bytes})
	}
	return sways
}

func (r *Result) swayCaution() string {
	const mostNamed = 5
	if r.IsAboutTarget || r.Recommendation == nil || r.Recommendation.Sways == nil {
		return ""
	}
	text := "One person moves this by over a quarter."
	for _, sway := range r.Recommendation.Sways {
		names := sway.People
		if more := len(names) - mostNamed; more > 1 {
			names = append(names[:mostNamed:mostNamed], fmt.Sprint("any of ", more, " others"))
		}
		text += fmt.Sprintf(" Without %s, it is %s.", strings.Join(names, " or "), r.limit(sway.Bytes))
	}
	return text
}
