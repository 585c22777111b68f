package trace

import (
	"cmp"
	"net/http"

	"pocketcache/db"
)

// An estimate is a size for a row, to be used only if its object has no measured one.
type estimate struct {
	row     int
	size    int64
	decoded bool     // it may be that of the body unpacked
	packed  *bodyKey // if set, size is surely that of the body unpacked, and is to be scaled down
}

// packing learns from an input's measured bodies how well its servers compress.
type packing map[bodyKey]packedSums

// A bodyKey names a type of resource from one host, or with host 0 from any.
type bodyKey struct {
	host db.ID
	kind db.ResourceType
}

type packedSums struct{ encoded, decoded float64 }

// usualShares are what compression leaves of the 55 measured bodies in the public HAR files of docs/development.md.
var usualShares = map[db.ResourceType]float64{db.TypeDocument: 0.22, db.TypeStylesheet: 0.22, db.TypeFetch: 0.24}

const (
	scriptShare = 0.33 // from the same files, and used for all other types too
	// priorBytes is the weight of what was assumed against what is measured: about one script.
	priorBytes = 50_000
	// packedFloor is about what the first few hundred bytes of any text cost, before it repeats itself.
	packedFloor = 100
)

func (p packing) encodedSize(key bodyKey, decoded int64) int64 {
	share := cmp.Or(usualShares[key.kind], scriptShare)
	for _, sums := range []packedSums{p[bodyKey{kind: key.kind}], p[key]} {
		share = (sums.encoded + share*priorBytes) / (sums.decoded + priorBytes)
	}
	return min(decoded, packedFloor+int64(share*float64(decoded)))
}

// noteDecoded takes the unpacked size of the record that is about to become a row.
func (b *builder) noteDecoded(r *db.Record) {
	if r.DecodedBytes <= 0 || r.DecodedBytes > maxObjectSize {
		return
	}
	if r.BodyBytes == db.Unknown {
		b.estimates = append(b.estimates, estimate{row: len(b.object), size: r.DecodedBytes, packed: &bodyKey{r.Host, r.Type}})
		return
	}
	if b.packing == nil {
		b.packing = packing{}
	}
	for _, key := range []bodyKey{{r.Host, r.Type}, {kind: r.Type}} {
		sums := b.packing[key]
		b.packing[key] = packedSums{sums.encoded + float64(r.BodyBytes), sums.decoded + float64(r.DecodedBytes)}
	}
}

// applyEstimates also marks the rows that get a guess, or will take one over from another row.
func (b *builder) applyEstimates() {
	if len(b.estimates) == 0 {
		return
	}
	measured, guessed := make([]bool, b.objects), make([]bool, b.objects)
	for i, object := range b.object {
		if b.size[i] != db.Unknown && b.facts.at(i).body() == bodyContent || b.fullSize.at(i) != db.Unknown {
			measured[object] = true
		}
	}
	decoded := 0
	for _, e := range b.estimates {
		if measured[b.object[e.row]] {
			continue
		}
		b.size[e.row] = e.size
		switch {
		case e.packed != nil:
			b.size[e.row] = b.packing.encodedSize(*e.packed, e.size)
		case e.decoded:
			decoded++
		default:
			continue
		}
		guessed[b.object[e.row]] = true
		b.exchange[e.row].Flags |= db.SizeEstimated
	}
	for i := range b.exchange {
		if guessed[b.object[i]] && b.size[i] == db.Unknown && b.facts.at(i).body() != bodyNone {
			b.exchange[i].Flags |= db.SizeEstimated
		}
	}
	if decoded > 0 {
		b.warn("For %d of the HAR entries the only size given is that of the unpacked content, which may be several times what was sent.", decoded)
	}
}

// noteText counts the signs of a recorder of format 1, which measured many compressed bodies as empty.
func (b *builder) noteText(r *db.Record) {
	if r.ServedBy == db.SourceNetwork && r.Status == http.StatusOK && (r.Type == db.TypeScript || r.Type == db.TypeStylesheet) {
		b.texts++
		if r.BodyBytes == 0 {
			b.emptyTexts++
		}
	}
}

func (b *builder) warnOfEmptyTexts() {
	const plausiblePercent = 3
	if b.emptyTexts > 1 && b.emptyTexts*100 > b.texts*plausiblePercent {
		b.warn("%d of %d scripts and style sheets are recorded as empty. The recorder of format 1 measured many compressed "+
			"bodies too small, so bytes and budgets from this input may be too low: record again.", b.emptyTexts, b.texts)
	}
}
