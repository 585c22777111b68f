package check

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"pocketcache/internal/urlshape"
)

// A ReleaseFix would have made a release cheaper. Several may save the same bytes. Its JSON names are promised to scripts.
type ReleaseFix struct {
	Kind   string   `json:"kind"`
	Bytes  int64    `json:"bytes"` // the most that it saves
	URLs   []string `json:"urls"`
	Change string   `json:"fix"`
	Code   string   `json:"code,omitempty"`
}

// isLargeAndLittleChanged reports whether splitting the file is worth the while.
func (f *ReleasedFile) isLargeAndLittleChanged() bool {
	const large, mostChangedPercent = 20 << 10, 5
	return f.Cause == ChangedFile && f.Bytes >= large && f.asset.body != nil && f.asset.predecessor.body != nil &&
		f.ChangedBytes*100 <= int64(len(f.asset.body))*mostChangedPercent
}

var releaseCures = []struct {
	kind, change string
	saves        func(*ReleasedFile) int64
}{
	{
		"stable_validator",
		"Its content is the same, but its `ETag` or `Last-Modified` is not, as when that comes from the time of the deploy. " +
			"Make the `ETag` from the content, or deploy only the files that changed, as `rsync --checksum` without `--times` does. " +
			"A file with a hash in its name can instead be kept for a year.",
		func(f *ReleasedFile) int64 { return f.bytesIf(f.Cause == SameContent && !f.IsRenamed) },
	},
	{
		"stable_url",
		"Its content is the same, but its URL is not. Name it by a hash of its own content, and not by the release or the build.",
		func(f *ReleasedFile) int64 { return f.bytesIf(f.Cause == SameContent && f.IsRenamed) },
	},
	{
		"cascade",
		"Only the hashed names inside it changed. Move the code that it imports out of the file that changes, into a vendor chunk. " +
			"Or keep hashes out of the files: with an import map, or with webpack's `optimization.runtimeChunk`.",
		func(f *ReleasedFile) int64 { return f.bytesIf(f.Cause == OnlyReferences) },
	},
	{
		"split",
		"It is large, and little of it changed. Put what seldom changes, such as libraries, into a chunk of its own. " +
			"The code that stays beside the change still comes again.",
		func(f *ReleasedFile) int64 {
			if !f.isLargeAndLittleChanged() {
				return 0
			}
			return f.Bytes - f.Bytes*f.ChangedBytes/int64(len(f.asset.body))
		},
	},
	{
		dictionaryKind,
		"Send it as its difference from the old file (RFC 9842), which Chromium takes over HTTPS. " +
			"The old file needs a lifetime, and the server must keep it. `zstd -19 -D OLD NEW` makes the difference.",
		(*ReleasedFile).dictionarySaves,
	},
}

const dictionaryKind = "dictionary"

func (f *ReleasedFile) bytesIf(applies bool) int64 {
	if applies {
		return f.Bytes
	}
	return 0
}

func (r *Release) findFixes() (fixes []ReleaseFix) {
	for _, cure := range releaseCures {
		fix := ReleaseFix{Kind: cure.kind, Change: cure.change}
		for _, f := range r.Files {
			if saves := cure.saves(f); saves > 0 && f.asset.file.isOwn && !f.asset.file.isIgnored {
				fix.Bytes, fix.URLs = fix.Bytes+saves, append(fix.URLs, f.URL)
			}
		}
		if fix.Bytes < leastReply {
			continue
		}
		if fix.Kind == dictionaryKind {
			fix.Code = dictionaryHeaders(fix.URLs[0])
		}
		fixes = append(fixes, fix)
	}
	slices.SortStableFunc(fixes, func(a, b ReleaseFix) int { return cmp.Compare(b.Bytes, a.Bytes) })
	return fixes
}

// dictionaryHeaders are those for one file, as an example for the rest.
func dictionaryHeaders(url string) string {
	match := urlshape.Path(url)
	if name, isHashed := urlshape.FindHash(url); isHashed {
		match = strings.TrimSuffix(path.Dir(match), "/") + "/" + name.Before + "*" + name.After
	}
	return fmt.Sprintf(`# With every build of the file:
Use-As-Dictionary: match=%q
Vary: Accept-Encoding, Available-Dictionary
# If Available-Dictionary has the old file's SHA-256, send the bytes
# 5e2a4d1820000000, that SHA-256 and the difference, with:
Content-Encoding: dcz`, match)
}
