// Package urlshape tells from URLs what in them changes, and what they have in common.
package urlshape

import (
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"pocketcache/internal/headers"
)

// parts are a URL without its scheme. Folder ends in a slash.
type parts struct{ host, folder, file, query string }

func split(url string) (p parts) {
	url, p.query, _ = strings.Cut(url, "?")
	if _, rest, found := strings.Cut(url, "://"); found {
		url = rest
	}
	host, rest, _ := strings.Cut(url, "/")
	p.host = host
	p.folder, p.file = path.Split("/" + rest)
	return p
}

// File returns the last part of the path.
func File(url string) string { return split(url).file }

// Path returns what lies between the host and the query.
func Path(url string) string { return split(url).folder + split(url).file }

// WithoutQuery returns all before the question mark.
func WithoutQuery(url string) string {
	url, _, _ = strings.Cut(url, "?")
	return url
}

// WithoutParameters returns a URL without the named ones. One that has only a value is named "".
func WithoutParameters(url string, names []string) string {
	base, query, _ := strings.Cut(url, "?")
	return base + "?" + strings.Join(slices.DeleteFunc(strings.Split(query, "&"), func(pair string) bool {
		name, _, isNamed := strings.Cut(pair, "=")
		return isNamed && slices.Contains(names, name) || !isNamed && slices.Contains(names, "")
	}), "&")
}

var assetFolder = regexp.MustCompile(`/(static|assets)/`)

// IsInAssets reports whether a URL lies in a folder where builds put an app's own files.
func IsInAssets(url string) bool { return assetFolder.MatchString(Path(url)) }

// parameters gives a value without a name, as in "?1712345678", the name "".
func parameters(query string) map[string]string {
	all := map[string]string{}
	for pair := range strings.SplitSeq(query, "&") {
		if name, value, found := strings.Cut(pair, "="); found {
			all[name] = value
		} else if pair != "" {
			all[""] = pair
		}
	}
	return all
}

// A Change is what differs between the URLs of one file.
type Change struct {
	Host, Domain, Path bool
	Parameters         []string // sorted
}

// Between compares two URLs.
func Between(a, b string) Change {
	p, q := split(a), split(b)
	change := Change{Host: p.host != q.host, Path: p.folder != q.folder || p.file != q.file}
	change.Domain = headers.Domain(headers.Host(a)) != headers.Domain(headers.Host(b))
	ours, theirs := parameters(p.query), parameters(q.query)
	both := maps.Clone(ours)
	maps.Copy(both, theirs)
	for _, name := range slices.Sorted(maps.Keys(both)) {
		if ours[name] != theirs[name] {
			change.Parameters = append(change.Parameters, name)
		}
	}
	return change
}

var (
	signatureName = regexp.MustCompile(`(?i)^(.*[-_])?(sig|signature|token|hmac|md5|expires?|exp|policy|credential)$`)
	busterName    = regexp.MustCompile(`(?i)^(rand|random|rnd|nocache|cachebust(er)?|nonce)$`)
	randomNumber  = regexp.MustCompile(`^0\.\d{8,}$`)
)

// IsSignature reports whether a parameter's name is that of a signature or its expiry.
func IsSignature(name string) bool { return signatureName.MatchString(name) }

// VolatileParameters returns the parameters that look as if the next load had other values: signatures, random numbers, and the time of the request.
func VolatileParameters(url string, requested time.Time) (names []string) {
	for name, value := range parameters(split(url).query) {
		if IsSignature(name) || busterName.MatchString(name) || randomNumber.MatchString(value) || isAbout(value, requested) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}

// isAbout reports whether a value is seconds or milliseconds since 1970, from a minute before a time to a week after.
func isAbout(value string, t time.Time) bool {
	const before, after = 60, 7 * 24 * 3600
	n, err := strconv.ParseFloat(value, 64)
	isNear := func(seconds float64) bool {
		return float64(t.Unix()-before) <= seconds && seconds <= float64(t.Unix()+after)
	}
	return err == nil && (isNear(n) || isNear(n/1000))
}

// serial is a part of a path that names one of many: a number, or a long mix of letters and digits.
var serial = regexp.MustCompile(`^(\d+|[\w=-]*\d[\w=-]{7,}|[\w=-]{7,}\d[\w=-]*)$`)

// Pattern writes a URL with a * for what changes. With alike, it also stands for the files of its kind in folders like its own.
func Pattern(url string, change Change, alike bool) string {
	p := split(url)
	if change.Domain {
		p.host = "*"
	} else if change.Host {
		p.host = "*." + headers.Domain(headers.Host(url))
	}
	folders := strings.Split(p.folder, "/")
	for i, folder := range folders {
		if (alike || change.Path) && serial.MatchString(folder) {
			folders[i] = "*"
		}
	}
	if alike && (p.query == "" || path.Ext(p.file) != "") { // otherwise the query names the file
		p.file = "*" + path.Ext(p.file)
	}
	pairs := strings.FieldsFunc(p.query, func(r rune) bool { return r == '&' })
	for i, pair := range pairs {
		name, _, isNamed := strings.Cut(pair, "=")
		switch {
		case isNamed && (alike || slices.Contains(change.Parameters, name)):
			pairs[i] = name + "=*"
		case !isNamed && (alike || slices.Contains(change.Parameters, "")):
			pairs[i] = "*"
		}
	}
	return strings.TrimSuffix(p.host+strings.Join(folders, "/")+p.file+"?"+strings.Join(pairs, "&"), "?")
}
