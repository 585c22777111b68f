package urlshape

import (
	"regexp"
	"slices"
	"strings"
)

// A HashedName is a file's name, cut around what may be a hash of its content.
type HashedName struct {
	Before, Hash, After string
	// IsSure says that the hash can hardly be a word, a date or a version.
	IsSure bool
}

var (
	// hexName is webpack's and Django's way, and shortName that of Vite and esbuild.
	hexName   = regexp.MustCompile(`^(|.*[-._~])([0-9a-f]{8,64})((?:[-._][a-zA-Z]\w*)*\.\w+)$`)
	shortName = regexp.MustCompile(`^(|.*[-.])([\w-]{8})((?:\.(?:min|chunk|module))?\.\w+)$`)
	syllable  = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+|\d+`)
)

// FindHash looks at the last part of a URL's path.
func FindHash(url string) (name HashedName, found bool) {
	if parts := hexName.FindStringSubmatch(File(url)); parts != nil {
		isMixed := strings.ContainsAny(parts[2], "abcdef") && strings.ContainsAny(parts[2], "0123456789")
		return HashedName{parts[1], parts[2], parts[3], isMixed}, true
	}
	if parts := shortName.FindStringSubmatch(File(url)); parts != nil && parts[2] != strings.ToLower(parts[2]) {
		return HashedName{parts[1], parts[2], parts[3], !couldBeWords(parts[2])}, true
	}
	return HashedName{}, false
}

// couldBeWords passes "SemiBold", "UIButton" and "Base64Js".
func couldBeWords(text string) bool {
	const mostWords, longestAcronym = 3, 4
	isOdd := func(word string) bool {
		isSayable := strings.ContainsAny(strings.ToLower(word), "aeiouy")
		isAcronym := word == strings.ToUpper(word) && len(word) <= longestAcronym
		return !isSayable && !isAcronym && !strings.EqualFold(word, "js")
	}
	words := syllable.FindAllString(text, -1)
	return len(words) <= mostWords && !slices.ContainsFunc(words, isOdd)
}

// HasHash reports whether a URL's file name surely holds a hash.
func HasHash(url string) bool {
	name, _ := FindHash(url)
	return name.IsSure
}

// version is a folder or a parameter that names a release.
var version = regexp.MustCompile(`[/@]v?\d+\.\d+\.\d+[\w.-]*/|/[0-9a-f]{8,}/|[?&](v|ver|version|rev|hash|build)=[\w.-]{3,}`)

// MayHoldVersion reports whether a URL looks as if a release would change it, by other means than a hash in its name.
func MayHoldVersion(url string) bool { return version.MatchString(Path(url) + "?" + split(url).query) }
