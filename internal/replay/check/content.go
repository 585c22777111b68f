package check

import (
	"cmp"
	"strings"

	"pocketcache/db"
)

// A likeness is how sure it is that two bodies are the same. The surest comes first.
type likeness int

const (
	same         likeness = iota
	probablySame          // by sizes and validators
	incomparable
	different
)

func (l likeness) isSame() bool { return l <= probablySame }

// compareContent goes by digests where they are of one tour, and else by sizes and validators.
func (a *app) compareContent(row, other int) likeness {
	row, other = a.requests[row].source, a.requests[other].source
	if row == unknownContent || other == unknownContent {
		return different
	}
	r, o := &a.requests[row], &a.requests[other]
	sameIf := func(isSame bool, otherwise likeness) likeness {
		if isSame {
			return same
		}
		return otherwise
	}
	switch key := digestKey(r.Digest); {
	case row == other:
		return sameIf(a.RecordedVisits > 1, probablySame)
	case r.isRedirect() || o.isRedirect():
		return sameIf(r.answered("Location") == o.answered("Location"), different)
	case r.Type == db.TypePreflight:
		return same
	case key != "" && key == digestKey(o.Digest):
		return sameIf(r.Digest == o.Digest, different)
	case r.contentSize() != o.contentSize():
		return different
	case r.Validator != 0 && r.Validator == o.Validator:
		return sameIf(r.URL == o.URL, probablySame)
	case r.isStatic():
		return probablySame
	}
	return incomparable // a reply's numbers change more often than its length
}

// contentSize prefers the decoded size, because framing and compression vary that on the wire.
func (r *request) contentSize() int64 { return cmp.Or(r.ContentBytes, r.BodyBytes) }

func digestKey(digest string) string { return digest[:strings.LastIndexByte(digest, '-')+1] }
