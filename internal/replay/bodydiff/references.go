package bodydiff

import (
	"regexp"
	"slices"
)

var (
	fileEnding  = regexp.MustCompile(`^((?:\.[a-z]+)*?\.(?:m?js|css|wasm|json|woff2?|[ot]tf|svg|png|jpe?g|webp|avif|gif|ico))([^\w(]|$)`)
	hexadecimal = regexp.MustCompile(`^[0-9a-f]+$`)
)

func isInName(c byte) bool {
	return c == '_' || c == '-' || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z'
}

// ChangedReferences returns the new names of hashed files, if those are all that sets a body apart from the old one. Otherwise it is nil.
// A bundler may also list bare hexadecimal hashes. Those count if one of them is a known file's, since a release's own id looks the same.
func ChangedReferences(old, body []byte, isKnownHash func(string) bool) (names []string) {
	const shortestHash, longestEnding = 8, 24
	var bare []string
	if len(old) != len(body) { // a bundler's hashes are all of one length
		return nil
	}
	for at := 0; at < len(body); at++ {
		if old[at] == body[at] {
			continue
		}
		from, to := at, at
		for from > 0 && isInName(body[from-1]) {
			from--
		}
		for to < len(body) && isInName(body[to]) && isInName(old[to]) {
			to++
		}
		name, ending := body[from:to], []byte(nil)
		if match := fileEnding.FindSubmatch(body[to:min(to+longestEnding, len(body))]); match != nil {
			ending = match[1]
		}
		isHexadecimal := hexadecimal.Match(name) && hexadecimal.Match(old[from:to])
		if to == at || len(name) < shortestHash || ending == nil && !isHexadecimal {
			return nil
		}
		if ending == nil {
			bare = append(bare, string(name))
		}
		names, at = append(names, string(name)+string(ending)), to-1
	}
	if bare != nil && !slices.ContainsFunc(bare, isKnownHash) {
		return nil
	}
	slices.Sort(names)
	return slices.Compact(names)
}
