package trace

import (
	"pocketcache/db"
	"pocketcache/internal/bulk"
	"pocketcache/internal/replay/dense"
)

// A bodyKind says whose size can stand in for whose.
type bodyKind uint8

const (
	bodyContent  bodyKind = iota // the object itself, which a 304 stands for too
	bodyRedirect                 // the note that comes with a 301 or 302
	bodyPart                     // a 206
	bodyOther                    // an error page, or the answer to a POST
	bodyNone                     // empty by definition
	bodyKinds
)

func (f Facts) body() bodyKind {
	switch {
	case f.Method == db.MethodHead, f.Status == 204, f.Status == 205, f.Status/100 == 1:
		return bodyNone
	case !f.Storable():
		return bodyOther
	case f.Status == 206:
		return bodyPart
	case f.Status == 301, f.Status == 302:
		return bodyRedirect
	}
	return bodyContent
}

// fillSizes sets each object's firstSize, then fills in the rows' unknown sizes where it can.
func (b *builder) fillSizes(order []uint32) {
	var wanted [bodyKinds]bool
	lacking := dense.New(b.objects) // the objects with a row of unknown size
	defer lacking.Release()
	isFull, isRedirect := make([]bool, b.objects), make([]bool, b.objects)
	b.firstSize = unknownSizes(b.objects)
	for _, i := range order {
		facts, object := b.facts.at(int(i)), b.object[i]
		kind := facts.body()
		if b.size[i] == db.Unknown && kind == bodyNone {
			b.size[i] = 0
		}
		if b.size[i] == db.Unknown {
			wanted[kind], wanted[bodyContent] = true, true
			lacking.Number(object)
		}
		if isFull[object] {
			continue
		}
		full := b.fullSize.at(int(i))
		if full == db.Unknown && kind == bodyContent && facts.Status != 304 {
			full = b.size[i]
		}
		switch {
		case full != db.Unknown:
			// A 0 gives way to a later size: it may be that of a 304 whose status is not known.
			b.firstSize[object], isFull[object] = full, full > 0
		case kind == bodyRedirect && b.size[i] != db.Unknown && !isRedirect[object]:
			b.firstSize[object], isRedirect[object] = b.size[i], true
		case b.firstSize[object] == db.Unknown:
			b.firstSize[object] = b.size[i]
		}
	}
	// Content comes last, as it also fills whatever found no size of its own kind.
	for _, kind := range []bodyKind{bodyRedirect, bodyPart, bodyOther, bodyContent} {
		if wanted[kind] {
			b.fillFrom(kind, order, lacking)
		}
	}
}

func unknownSizes(n int) []int64 {
	sizes := bulk.Make[int64](n, n)
	for i := range sizes {
		sizes[i] = db.Unknown
	}
	return sizes
}

// fillFrom gives rows the size of the nearest earlier, or else later, response of one kind.
func (b *builder) fillFrom(kind bodyKind, order []uint32, lacking *dense.Table) {
	first, nearest := unknownSizes(lacking.Len()), unknownSizes(lacking.Len())
	var early []uint32 // rows before their object's first size
	for _, i := range order {
		object, lacks := lacking.Find(b.object[i])
		if !lacks {
			continue
		}
		fits := b.facts.at(int(i)).body() == kind
		given := int64(db.Unknown)
		if fits {
			given = b.size[i]
		}
		if kind == bodyContent && given == db.Unknown {
			given = b.fullSize.at(int(i))
		}
		if given != db.Unknown {
			if nearest[object] == db.Unknown {
				first[object] = given
			}
			nearest[object] = given
		}
		if b.size[i] == db.Unknown && (fits || kind == bodyContent) {
			b.size[i] = nearest[object]
			if b.size[i] == db.Unknown {
				early = append(early, i)
			}
		}
	}
	for _, i := range early {
		object, _ := lacking.Find(b.object[i])
		b.size[i] = first[object]
	}
}

// Resized counts the full responses, and those whose size is not near their object's. ChangedBytes sums the differences.
type Resized struct{ Responses, Changed, Bytes, ChangedBytes int64 }

// Add counts another part of the input into r.
func (r *Resized) Add(other Resized) {
	*r = Resized{r.Responses + other.Responses, r.Changed + other.Changed, r.Bytes + other.Bytes, r.ChangedBytes + other.ChangedBytes}
}

// Resized counts nothing if no size ever changes.
func (t *Trace) Resized() (r Resized) {
	for i, size := range t.Size {
		if t.FactsOf(i).body() == bodyContent {
			const jitter = 20 // logs that count headers differ by less than one part in so many
			first := t.ObjectSize[t.Object[i]]
			if change := max(size, first) - min(size, first); change > first/jitter {
				r.Add(Resized{Changed: 1, ChangedBytes: change})
			}
			r.Add(Resized{Responses: 1, Bytes: size})
		}
	}
	return r
}
