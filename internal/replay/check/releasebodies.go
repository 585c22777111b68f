package check

import (
	"fmt"
	"slices"
	"strings"

	"pocketcache/internal/bytesize"
	"pocketcache/internal/headers"
	"pocketcache/internal/prose"
	"pocketcache/internal/replay/bodydiff"
	"pocketcache/internal/urlshape"
)

// compareBodies adds what only the bodies of scripts and style sheets can tell.
func (r *Release) compareBodies(d *deploy) error {
	hashes := map[string]bool{}
	for _, x := range d.assets {
		hashes[x.file.name.Hash] = true
	}
	var compared, lacking, tooLarge int
	var saved int64
	for _, f := range r.Files {
		x, old := f.asset, f.asset.predecessor
		switch {
		case old == nil || f.Cause == EveryVisit || !headers.IsScriptOrStyle(x.answered("Content-Type")):
		case max(x.contentSize(), old.contentSize()) > headers.LongestKeptBody:
			tooLarge++
		case x.body == nil || old.body == nil:
			if f.Cause == ChangedFile && !x.isWorkersCode {
				lacking++
			}
		default:
			compared++
			if err := r.compareBody(f, hashes); err != nil {
				return err
			}
			saved += f.dictionarySaves()
		}
	}
	if compared > 0 {
		r.DictionaryBytes = new(r.Bytes - saved)
	}
	r.traceCascades()
	if lacking > 0 {
		r.Cautions = append(r.Cautions, fmt.Sprintf("The body of %s is missing from a build, so it can't be told how little changed, "+
			"whether only hashed names did, or what a dictionary would save. Tour both builds with --bodies.", prose.Count(lacking, "changed file")))
	}
	if tooLarge > 0 {
		r.Cautions = append(r.Cautions, fmt.Sprintf("Bodies that were not compared, for being over %s: %d.",
			bytesize.Format(headers.LongestKeptBody), tooLarge))
	}
	return nil
}

func (r *Release) compareBody(f *ReleasedFile, hashes map[string]bool) error {
	x, old := f.asset, f.asset.predecessor
	if f.Cause == ChangedFile {
		f.ChangedBytes = bodydiff.ChangedBytes(old.body, x.body)
		isOthersHash := func(hash string) bool { return hashes[hash] && hash != x.file.name.Hash }
		if f.references = bodydiff.ChangedReferences(old.body, x.body, isOthersHash); f.references != nil && !x.isWorkersCode {
			f.Cause = OnlyReferences
		}
	}
	if !x.file.isOwn || x.isWorkersCode {
		return nil
	}
	difference, err := bodydiff.WithDictionary(old.body, x.body)
	f.DictionaryBytes = min(int64(len(difference)), f.Bytes)
	if x.comesAsDifferenceFrom(old) {
		r.Bytes, f.Bytes = r.Bytes-f.dictionarySaves(), f.DictionaryBytes
		const caution = "The server offers dictionaries, so it is taken to send each such file as its difference from the old one."
		if !slices.Contains(r.Cautions, caution) {
			r.Cautions = append(r.Cautions, caution)
		}
	}
	return err
}

func (f *ReleasedFile) dictionarySaves() int64 {
	if f.DictionaryBytes == 0 {
		return 0
	}
	return f.Bytes - f.DictionaryBytes
}

// comesAsDifferenceFrom reports whether the browser would offer the old file as a dictionary, and the server heed that.
func (x *asset) comesAsDifferenceFrom(old *asset) bool {
	_, match, _ := strings.Cut(old.answered("Use-As-Dictionary"), `match="`)
	match, _, _ = strings.Cut(match, `"`)
	patterns, err := urlshape.ParsePatterns([]string{match})
	return err == nil && patterns.Match(x.url) && slices.Contains(headers.VaryNames(x.Response), "available-dictionary")
}

// traceCascades follows changed references to the files that changed for a reason of their own.
func (r *Release) traceCascades() {
	byName := map[string]*ReleasedFile{}
	for _, f := range r.Files {
		byName[urlshape.File(f.URL)] = f
		if name, isHashed := urlshape.FindHash(f.URL); isHashed {
			byName[name.Hash], byName[name.Hash+name.After] = f, f
		}
	}
	for _, f := range r.Files {
		if f.Cause != OnlyReferences {
			continue
		}
		var unseen []string
		isVisited := map[*ReleasedFile]bool{f: true}
		for queue := slices.Clone(f.references); len(queue) > 0; queue = queue[1:] {
			switch named := byName[queue[0]]; {
			case named == nil:
				unseen = append(unseen, queue[0])
			case isVisited[named]:
			case named.Cause == OnlyReferences:
				isVisited[named], queue = true, append(queue, named.references...)
			default:
				isVisited[named], f.StartedBy = true, append(f.StartedBy, named.URL)
			}
		}
		if f.StartedBy == nil { // then it is one that the tour did not load
			f.StartedBy = slices.Compact(slices.Sorted(slices.Values(unseen)))
		}
	}
}
