package model

import (
	"slices"

	"pocketcache/db"
)

// fullest returns the longest of a page's loads, with what the others show to change. Only an app's can be a tour.
func fullest(loads [][]Resource, isApp bool) []Resource {
	page := slices.MaxFunc(loads, func(a, b []Resource) int { return len(a) - len(b) })
	byURL := map[db.ID][]*Resource{} // the first in each load
	for _, load := range loads {
		seen := map[db.ID]bool{}
		for i := range load {
			if r := &load[i]; !seen[r.URL] {
				seen[r.URL] = true
				byURL[r.URL] = append(byURL[r.URL], r)
			}
		}
	}
	toured, hidden := isApp && isToured(loads), typesOfHiddenHits(page, loads)
	for i := range page {
		r := &page[i]
		same := byURL[r.URL]
		r.Toured = toured
		if len(loads) == 1 || len(same) == 1 && r.staysFresh() && hidden[r.Type] {
			r.OneOff = r.looksOneOff()
		} else {
			r.OneOff = len(same) == 1 && (r.Flags&db.HasQuery != 0 || toured && hasMoved(r, loads, byURL))
		}
		if toured && len(same) > 1 {
			before, after := same[len(same)-2], same[len(same)-1]
			r.ValidatorByLoad = before.Validator != after.Validator
			r.VariantByVisit = before.Variant != after.Variant
		}
	}
	return page
}

// typesOfHiddenHits returns the types whose fresh files the other loads seem to have had from a cache, as a proxy would not
// see: each has under half of their bytes. That such a file is missing from them says nothing about its URL.
func typesOfHiddenHits(page []Resource, loads [][]Resource) map[db.ResourceType]bool {
	whole, hidden := freshBytes(page), map[db.ResourceType]bool{}
	for kind := range whole {
		hidden[kind] = true
	}
	for _, load := range loads {
		if &load[0] == &page[0] {
			continue
		}
		for kind, bytes := range freshBytes(load) {
			hidden[kind] = hidden[kind] && 2*bytes < whole[kind]
		}
	}
	return hidden
}

func freshBytes(load []Resource) map[db.ResourceType]int64 {
	bytes := map[db.ResourceType]int64{}
	for i := range load {
		if r := &load[i]; r.staysFresh() {
			bytes[r.Type] += r.BodyBytes
		}
	}
	return bytes
}

func (r *Resource) staysFresh() bool {
	storage := r.Storage()
	return storage == Lifetime || storage == Guessed
}

func isToured(loads [][]Resource) bool {
	const hour = 3600 * second
	for n := 1; n < len(loads); n++ {
		if loads[n][0].began-loads[n-1][0].began < hour {
			return true
		}
	}
	return false
}

// looksOneOff is for a single load: the URL looks signed, or it has a query and is of a fetch or can't be reused.
func (r *Resource) looksOneOff() bool {
	isData := SortOf(r.Type) == SortOther
	isUseless := r.Storage() == NoStore || r.Storage() == Stale && r.Validator == 0
	return r.isVolatile || r.Flags&db.HasQuery != 0 && (isData || isUseless)
}

// hasMoved reports whether another load has a URL of its own of the same type, as it has if the host or path changes or a feed moves on.
func hasMoved(r *Resource, loads [][]Resource, byURL map[db.ID][]*Resource) bool {
	return slices.ContainsFunc(loads, func(load []Resource) bool {
		return load[0].began != r.began && slices.ContainsFunc(load, func(other Resource) bool { return other.Type == r.Type && len(byURL[other.URL]) == 1 })
	})
}
