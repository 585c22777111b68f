package check

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/urlshape"
)

// A file is the requests for one URL, or for several under which the same content comes.
type file struct {
	number int   // its place in app.files
	rows   []int // never empty
	// lead is the first of them that a worker did not answer, if there is one.
	lead int

	content  likeness        // of all its responses
	isMoved  bool            // it has several URLs
	change   urlshape.Change // between those
	original *file           // another with the same body, which the first visit loaded before it

	role
}

// findFiles gathers requests by what they ask for. A URL that some visit lacks joins an earlier such URL with the same content.
func (a *app) findFiles() {
	index := newMoveIndex(a)
	byKey := map[resourceKey]*file{}
	for row := range a.requests {
		r := &a.requests[row]
		f := byKey[r.key()]
		mayMove := f == nil && !index.isInEveryVisit(r.url)
		if mayMove {
			f = index.movedFrom(row)
		}
		if f == nil {
			f = &file{number: len(a.files), lead: row}
			a.files = append(a.files, f)
			if mayMove {
				index.add(f, row)
			}
		}
		if a.requests[f.lead].ServedBy == db.SourceServiceWorker {
			f.lead = row
		}
		if r.ServedBy != db.SourceServiceWorker && row != f.lead {
			f.content = max(f.content, a.compareContent(row, f.lead))
		}
		byKey[r.key()], r.file, f.rows = f, f, append(f.rows, row)
	}
	a.findDuplicates()
}

// findDuplicates needs digests: files of one size are too common within a visit.
func (a *app) findDuplicates() {
	type body struct {
		digest string
		site   db.ID
	}
	first := map[body]*file{}
	for _, f := range a.files {
		r := &a.requests[f.lead]
		if r.Digest == "" || r.visit > 0 || !r.isStatic() || !r.isWorthCaching() || r.BodyBytes < leastReply || !f.content.isSame() {
			continue
		}
		f.original = first[body{r.Digest, r.TopSite}]
		first[body{r.Digest, r.TopSite}] = cmp.Or(f.original, f)
	}
}

// A moveIndex finds the file that a new URL stands for, in constant time.
type moveIndex struct {
	*app
	visits     map[string]*visitCount // by URL, and by path and parameter
	candidates map[moveKey][]*file    // the earliest first
}

type visitCount struct{ visits, latest int }

type moveKey struct {
	match  match
	place  string
	size   int64
	digest string // or one of the two below
}

const noDigest, anyDigest = "", "*"

// A match is what two URLs have in common. The closest comes first.
type match int

const (
	samePath match = iota // and the parameters that stay
	sameName
	sameDigest
)

// loosestMatch is stricter for beacons and small replies, which are often alike.
func (r *request) loosestMatch() match {
	if r.isWorthCaching() && !r.isSmallReply() {
		return sameDigest
	}
	return samePath
}

func newMoveIndex(a *app) *moveIndex {
	index := &moveIndex{app: a, visits: map[string]*visitCount{}, candidates: map[moveKey][]*file{}}
	for i := range a.requests {
		r := &a.requests[i]
		for _, name := range append(parameterNames(r.url), r.url) {
			count := cmp.Or(index.visits[name], &visitCount{latest: -1})
			if count.latest != r.visit {
				*count = visitCount{count.visits + 1, r.visit}
			}
			index.visits[name] = count
		}
	}
	return index
}

// parameterNames returns a text for each of a URL's parameters with its value.
func parameterNames(url string) (names []string) {
	_, query, _ := strings.Cut(url, "?")
	for pair := range strings.SplitSeq(query, "&") {
		names = append(names, urlshape.Path(url)+"\n"+pair)
	}
	return names
}

func (x *moveIndex) isInEveryVisit(name string) bool { return x.visits[name].visits > x.last }

func (x *moveIndex) key(m match, r *request, digest string) moveKey {
	key := moveKey{match: m, size: r.contentSize(), digest: digest}
	lasting := slices.DeleteFunc(parameterNames(r.url), func(name string) bool { return !x.isInEveryVisit(name) })
	switch m {
	case samePath:
		key.place = fmt.Sprint(r.Method, r.key().rangeStart, urlshape.Path(r.url), lasting)
	case sameName:
		key.place = urlshape.File(r.url)
	}
	return key
}

func (x *moveIndex) digestOf(row int) string {
	if source := x.requests[row].source; source != unknownContent {
		return x.requests[source].Digest
	}
	return noDigest
}

func (x *moveIndex) add(f *file, row int) {
	for m := samePath; m <= x.requests[row].loosestMatch(); m++ {
		for _, digest := range []string{x.digestOf(row), anyDigest} {
			key := x.key(m, &x.requests[row], digest)
			x.candidates[key] = append(x.candidates[key], f)
		}
	}
}

// movedFrom returns nil if the URL is of a new file.
func (x *moveIndex) movedFrom(row int) *file {
	r := &x.requests[row]
	for m := samePath; m <= r.loosestMatch(); m++ {
		for _, digest := range []string{x.digestOf(row), anyDigest} {
			f := x.next(x.key(m, r, digest), r)
			if f == nil {
				continue
			}
			content, change := x.compareContent(row, f.lead), urlshape.Between(x.requests[f.lead].url, r.url)
			isProven := content == same && r.BodyBytes >= leastReply
			if content.isSame() && (m < sameDigest || isProven) {
				f.isMoved, f.change = true, change
				return f
			}
		}
	}
	return nil
}

// next returns the first candidate that this visit has not asked for, or has under a URL that differs only by a signature or the time.
func (x *moveIndex) next(key moveKey, r *request) *file {
	queue := x.candidates[key]
	for range min(len(queue), 2) { // a file that is taken goes to the back, so the next is at the front
		f := queue[0]
		latest := &x.requests[f.rows[len(f.rows)-1]]
		isFree := latest.visit < r.visit || key.match == samePath && differsOnlyByVolatile(latest.url, r)
		queue = append(queue[1:], f)
		x.candidates[key] = queue
		if isFree {
			return f
		}
	}
	return nil
}

// differsOnlyByVolatile tells a signature or the time from a parameter that names one of several like files.
func differsOnlyByVolatile(url string, r *request) bool {
	change, volatile := urlshape.Between(url, r.url), urlshape.VolatileParameters(r.url, time.UnixMicro(r.Start))
	return !change.Host && !slices.ContainsFunc(change.Parameters, func(name string) bool { return !slices.Contains(volatile, name) })
}
