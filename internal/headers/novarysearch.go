package headers

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// A SearchVariance is a response's No-Vary-Search: the parts of a query that don't bear on its content.
type SearchVariance struct {
	ignoresOrder bool
	ignoresAll   bool     // but for the names
	names        []string // otherwise, the ignored parameters
}

var (
	searchMember = regexp.MustCompile(`(?:^|,)\s*([a-z*][\w.*-]*)(?:=(\?[01]|\((?:\s*"[^"]*")*\s*\)|[^,]*))?`)
	quotedName   = regexp.MustCompile(`"([^"]*)"`)
)

// NoVarySearch returns nil if the response has no such header, or one that a browser would ignore.
func NoVarySearch(response List) *SearchVariance {
	value, found := response.Get("No-Vary-Search")
	if !found {
		return nil
	}
	members := map[string]string{}
	for _, member := range searchMember.FindAllStringSubmatch(value, -1) {
		members[member[1]] = cmp.Or(member[2], "?1")
	}
	isList := func(member string) bool { return strings.HasPrefix(members[member], "(") }
	v := &SearchVariance{ignoresOrder: members["key-order"] == "?1", ignoresAll: members["params"] == "?1"}
	list := members["params"]
	switch {
	case isList("except") && v.ignoresAll:
		list = members["except"]
	case members["except"] != "", !isList("params") && !v.ignoresAll && !v.ignoresOrder:
		return nil
	}
	for _, name := range quotedName.FindAllStringSubmatch(list, -1) {
		v.names = append(v.names, unescaped(name[1]))
	}
	return v
}

// Key is the same for two URLs exactly when a copy of one answers a request for the other.
func (v *SearchVariance) Key(address string) string {
	path, query, _ := strings.Cut(address, "?")
	var kept [][2]string
	for pair := range strings.SplitSeq(query, "&") {
		name, value, _ := strings.Cut(pair, "=")
		if pair != "" && slices.Contains(v.names, unescaped(name)) == v.ignoresAll {
			kept = append(kept, [2]string{unescaped(name), unescaped(value)})
		}
	}
	if v.ignoresOrder {
		slices.SortStableFunc(kept, func(a, b [2]string) int { return strings.Compare(a[0], b[0]) })
	}
	key := path + "?"
	for _, pair := range kept {
		key += url.QueryEscape(pair[0]) + "=" + url.QueryEscape(pair[1]) + "&"
	}
	return key
}

func unescaped(text string) string {
	if plain, err := url.QueryUnescape(text); err == nil {
		return plain
	}
	return text
}
