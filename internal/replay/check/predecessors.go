package check

import (
	"cmp"
	"path"
	"slices"

	"pocketcache/internal/replay/bodydiff"
	"pocketcache/internal/urlshape"
)

// findPredecessors pairs each asset with the old build's: by its URL, else by its content, and else by the best likeness of names and bodies.
func (d *deploy) findPredecessors() {
	byDigest := map[string]*asset{}
	for _, old := range d.old {
		byDigest[old.sha256] = old
	}
	delete(byDigest, "")
	var unpaired []*asset
	for _, x := range d.assets {
		if old := cmp.Or(d.oldByURL[x.assetKey()], byDigest[x.sha256]); old != nil {
			x.predecessor, old.isClaimed = old, true
		} else {
			unpaired = append(unpaired, x)
		}
	}
	index := newLikenessIndex(slices.DeleteFunc(slices.Clone(d.old), func(old *asset) bool { return old.isClaimed }))
	var pairs []pairing
	for _, x := range unpaired {
		pairs = append(pairs, index.pairings(x)...)
	}
	slices.SortStableFunc(pairs, func(a, b pairing) int { return cmp.Compare(b.score, a.score) })
	for _, p := range pairs {
		if p.asset.predecessor == nil && !p.old.isClaimed {
			p.asset.predecessor, p.old.isClaimed = p.old, true
		}
	}
}

type pairing struct {
	asset, old *asset
	score      float64
}

// A likenessIndex finds a few candidates for each asset, however many there are.
type likenessIndex struct {
	sketches map[*asset]bodydiff.Sketch
	byPiece  map[uint64][]*asset
	byName   map[string][]*asset // ascending in size
}

// mostCandidates are taken by each piece, and on each side of a size.
const mostCandidates = 8

func newLikenessIndex(old []*asset) *likenessIndex {
	index := &likenessIndex{map[*asset]bodydiff.Sketch{}, map[uint64][]*asset{}, map[string][]*asset{}}
	slices.SortStableFunc(old, func(a, b *asset) int { return cmp.Compare(a.contentSize(), b.contentSize()) })
	for _, x := range old {
		index.sketches[x] = bodydiff.SketchOf(x.body)
		for _, piece := range index.sketches[x] {
			index.byPiece[piece] = append(index.byPiece[piece], x)
		}
		for _, name := range []string{x.unhashedName(), x.kind()} {
			index.byName[name] = append(index.byName[name], x)
		}
	}
	return index
}

// unhashedName is its file's name without any hash. It is "" if the name is nothing but a hash.
func (x *asset) unhashedName() string {
	name, isHashed := urlshape.FindHash(x.url)
	switch {
	case !isHashed:
		return urlshape.File(x.url)
	case name.Before == "":
		return ""
	}
	return name.Before + "*" + name.After
}

func (x *asset) folder() string { return path.Dir(urlshape.WithoutQuery(x.url)) }

// kind is the same for the files of one folder that end alike.
func (x *asset) kind() string { return x.folder() + "/*" + path.Ext(urlshape.File(x.url)) }

func (index *likenessIndex) pairings(x *asset) (pairs []pairing) {
	sketch := bodydiff.SketchOf(x.body)
	var candidates []*asset
	for _, piece := range sketch {
		if holders := index.byPiece[piece]; len(holders) <= mostCandidates {
			candidates = append(candidates, holders...)
		}
	}
	for _, name := range []string{x.unhashedName(), x.kind()} {
		group := index.byName[name]
		at, _ := slices.BinarySearchFunc(group, x.contentSize(), func(old *asset, size int64) int { return cmp.Compare(old.contentSize(), size) })
		candidates = append(candidates, group[max(at-mostCandidates, 0):min(at+mostCandidates, len(group))]...)
	}
	isScored := map[*asset]bool{}
	for _, old := range candidates {
		if isScored[old] {
			continue
		}
		isScored[old] = true
		if score := x.score(old, sketch.Likeness(index.sketches[old])); score > 0 {
			pairs = append(pairs, pairing{x, old, score})
		}
	}
	return pairs
}

// score is 0 for an old asset that is not taken for a predecessor. A like name counts most, then a like body, then a like size.
func (x *asset) score(old *asset, likeness float64) float64 {
	const leastLikeness, leastCloseness = 0.3, 0.8
	closeness := float64(min(x.contentSize(), old.contentSize())) / float64(max(x.contentSize(), old.contentSize(), 1))
	score := likeness + closeness/10
	if x.folder() == old.folder() {
		score += 0.1
	}
	name, hasBodies := x.unhashedName(), x.body != nil && old.body != nil
	isNameless := name == "" && old.unhashedName() == "" && x.kind() == old.kind()
	switch {
	case name != "" && name == old.unhashedName():
		return 1 + score
	case hasBodies && likeness >= leastLikeness, !hasBodies && isNameless && x.isCode() && closeness >= leastCloseness:
		return score
	}
	return 0
}
