package input

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"pocketcache/internal/prose"
	"pocketcache/internal/replay/trace"
)

// mixedTerms warns of volunteers who agreed to different things, or is "". A file that names no study may be of any.
func mixedTerms(senders []trace.Sender) string {
	byStudy, byDigest := map[string]int{}, map[string]int{}
	for _, s := range senders {
		if s.Consent.Study != "" {
			byStudy[s.Consent.Study]++
			byDigest[s.Consent.Digest]++
		}
	}
	switch {
	case len(byStudy) > 1:
		return "The files are of different studies: " + listPeople(byStudy) + ". Volunteers agreed only to their own. 'replay inspect' says who is in which."
	case len(byDigest) > 1:
		return "Volunteers agreed to different versions of the study's terms: " + listPeople(byDigest) + ". 'replay inspect' says who agreed to which."
	}
	return ""
}

func listPeople(counts map[string]int) string {
	var parts []string
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		parts = append(parts, fmt.Sprintf("%q (%s)", name, prose.Count(counts[name], "person")))
	}
	return strings.Join(parts, ", ")
}
