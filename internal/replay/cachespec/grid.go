package cachespec

import (
	"math"
	"slices"

	"pocketcache/internal/replay/httpcache"
)

// The grid's range. Sizes that a person's cache never fills cost no time.
const (
	smallest = 1 << 10
	largest  = 1 << 36
)

// Grid returns sizes from 1 KiB to 64 GiB, each doubling cut into equal steps, with the extra sizes above 0 among them.
func Grid(steps int, extra ...int64) []int64 {
	all := append(slices.Clone(extra), largest)
	for base := int64(smallest); base < largest; base *= 2 {
		for step := range int64(steps) {
			all = append(all, base+base*step/int64(steps))
		}
	}
	slices.Sort(all)
	return slices.DeleteFunc(slices.Compact(all), func(bytes int64) bool { return bytes <= 0 })
}

// GridFor is [Grid] with the sizes that matter to a profile: its default, and the ends of what its setting takes.
func GridFor(profile *httpcache.Profile, steps int, extra ...int64) []int64 {
	extra = append(extra, profile.DefaultSize)
	if setting := profile.Setting; setting != nil && setting.Least > 1 {
		extra = append(extra, setting.Least)
	}
	if setting := profile.Setting; setting != nil && setting.Most < math.MaxInt32 { // more is only the limit of a number
		extra = append(extra, setting.Most)
	}
	return Grid(steps, extra...)
}
