package harfile

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"pocketcache/db"
	"pocketcache/internal/headers"
	"pocketcache/internal/urlshape"
)

// secrets knows what must not be written, and takes it out of URLs. The zero value knows none.
type secrets struct {
	needles []needle
	known   map[string]bool // the credentials among them
	// partial has the beginnings of typed texts that a page sent while they were typed, each after the part before it.
	partial map[[2]string]bool
	// pathWords tell the app's own names from what was typed.
	pathWords map[string]sighting
	// numbers count the hidden values at each place in each URL, so that equal ones can be told from different ones, in any tour alike.
	numbers map[string]map[string]int
}

// A needle is a text to hide.
type needle struct {
	plain, words string
	least        int // so much of its words makes a match: a URL may end where the text has a delimiter
	isSecret     bool
	typedAt      int64 // microseconds since 1970; 0 for one that was not typed
}

// A sighting is a word's use in the paths of the tour.
type sighting struct {
	first      int64
	isInAssets bool
}

// shortestTyped and shortestCredential are the lengths from which a text is looked for inside others.
const shortestTyped, shortestCredential = 4, 8

// hiddenPrefix and a number stand in a URL for what was taken out.
const hiddenPrefix = "hidden-"

func newSecrets() secrets {
	return secrets{
		known: map[string]bool{}, partial: map[[2]string]bool{},
		pathWords: map[string]sighting{}, numbers: map[string]map[string]int{},
	}
}

func (s *secrets) addTyped(text string, isSecret bool, at int64) {
	beforeFragment, _, _ := strings.Cut(text, "#")
	for _, form := range slices.Compact([]string{text, beforeFragment, unescape(text), unescape(beforeFragment)}) {
		n := needle{plain: form, words: words(form), isSecret: isSecret, typedAt: at}
		n.least = len(n.words)
		for i, r := range form {
			if start := len(words(form[:i])); strings.ContainsRune(delimiters, r) && start >= shortestTyped {
				n.least = min(n.least, start)
			}
		}
		s.needles = append(s.needles, n)
	}
	if len(text) < shortestTyped {
		return
	}
	for _, encoded := range encodings(text) {
		if w := words(encoded); len(w) >= shortestTyped {
			s.needles = append(s.needles, needle{plain: encoded, words: w, least: len(w), isSecret: true})
		}
	}
}

func (s *secrets) addCredential(value string) {
	w := words(unescape(value))
	if len(w) >= shortestCredential && !s.known[w] {
		s.known[w] = true
		s.needles = append(s.needles, needle{plain: value, words: w, least: len(w)})
	}
}

var (
	credentialName = regexp.MustCompile(`(?i)cookie|auth([^o]|ori[sz]|$)|token|key$|session|secret|passw|pwd|jwt|csrf|xsrf`)
	oneWord        = regexp.MustCompile(`^([a-zA-Z]+|\d+)$`)
)

// learn notes a request's cookies and credentials, since they may turn up in URLs too, and the words of its path.
func (s *secrets) learn(r *db.Record, url string, request headers.List) {
	for _, field := range request {
		if !credentialName.MatchString(field.Name) {
			continue
		}
		for item := range strings.SplitSeq(field.Value, ";") {
			value := item[strings.LastIndexByte(item, ' ')+1:]
			if strings.EqualFold(field.Name, "Cookie") {
				_, value, _ = strings.Cut(item, "=")
			}
			s.addCredential(value)
		}
	}
	isAsset := r.Type == db.TypeScript || r.Type == db.TypeStylesheet || r.Type == db.TypeFont || urlshape.IsInAssets(url)
	for word := range strings.FieldsSeq(words(urlshape.Path(url))) {
		seen, isKnown := s.pathWords[word]
		if !isKnown || r.Start < seen.first {
			seen.first = r.Start
		}
		seen.isInAssets = seen.isInAssets || isAsset
		s.pathWords[word] = seen
	}
}

// learnPartial is for a URL that was asked for while a text was being typed, as by a search box.
func (s *secrets) learnPartial(url, typed string) {
	whole := words(unescape(typed))
	parts := partsOf(url[len(headers.Origin(url)):])
	for i, p := range parts {
		isStart := strings.HasPrefix(typed, p.plain) || p.words != "" && strings.HasPrefix(whole, p.words)
		if i > 0 && isStart && p.words != whole {
			s.partial[[2]string{parts[i-1].plain, p.plain}] = true
		}
	}
}

// isAppsOwn reports whether a text is a word that the app's paths would hold even if nobody had typed it.
func (s *secrets) isAppsOwn(n *needle) bool {
	seen, isKnown := s.pathWords[n.words]
	return isKnown && oneWord.MatchString(n.plain) && (seen.first < n.typedAt || seen.isInAssets && !n.isSecret)
}

// scrub takes every secret out of a URL, or of a header that may hold one. A URL keeps its host.
func (s *secrets) scrub(text string) string {
	origin, text := text[:len(headers.Origin(text))], text[len(headers.Origin(text)):]
	parts := partsOf(text)
	isHidden := s.find(text, parts)

	var kept, values []string // a value follows each kept piece but the last
	from := 0
	for i := 0; i < len(parts); i++ {
		if !isHidden[i] {
			continue
		}
		start := parts[i].from
		for i+1 < len(parts) && (isHidden[i+1] || parts[i+1].words == "") {
			i++
		}
		kept, values = append(kept, text[from:start]), append(values, text[start:parts[i].to])
		from = parts[i].to
	}
	frame := origin + strings.Join(kept, "\n") + "\n" + text[from:]
	scrubbed := origin
	for i, value := range values {
		scrubbed += fmt.Sprint(kept[i], hiddenPrefix, s.number(fmt.Sprint(i, frame), value))
	}
	return scrubbed + text[from:]
}

func (s *secrets) number(place, value string) int {
	if s.numbers[place] == nil {
		s.numbers[place] = map[string]int{}
	}
	if s.numbers[place][value] == 0 {
		s.numbers[place][value] = len(s.numbers[place]) + 1
	}
	return s.numbers[place][value]
}

// find returns, for each part of a text, whether it holds some of a secret.
func (s *secrets) find(text string, parts []part) []bool {
	isHidden := make([]bool, len(parts))
	var all strings.Builder
	var owners []int // the part that each byte of all is from
	inCredential := false
	for i, p := range parts {
		if i > 0 {
			switch gap := text[parts[i-1].to:p.from]; {
			case strings.Contains(gap, "&"):
				inCredential = false
			case gap == "=" && credentialName.MatchString(parts[i-1].plain):
				inCredential = true
			}
			isHidden[i] = inCredential || s.partial[[2]string{parts[i-1].plain, p.plain}]
		}
		if p.words != "" {
			all.WriteString(p.words + " ")
			owners = append(owners, slices.Repeat([]int{i}, len(p.words)+1)...)
		}
	}
	for i := range s.needles {
		n := &s.needles[i]
		for _, at := range n.matches(parts, all.String(), owners) {
			isShort := len(n.words) < shortestTyped
			isHidden[at] = isHidden[at] || parts[at].inQuery || !s.isAppsOwn(n) && (n.isSecret || !isShort)
		}
	}
	return isHidden
}

// matches returns the parts that hold the needle, given all their words and the owner of each byte of those.
func (n *needle) matches(parts []part, all string, owners []int) (found []int) {
	if n.words == "" {
		for i, p := range parts {
			if strings.Trim(p.plain, delimiters+" +") == strings.Trim(n.plain, delimiters+" +") {
				found = append(found, i)
			}
		}
		return found
	}
	for from := 0; ; from++ {
		next := strings.Index(all[from:], n.words[:n.least])
		if next < 0 {
			return found
		}
		from += next
		to := from + n.least
		for to-from < len(n.words) && to < len(all) && all[to] == n.words[to-from] {
			to++
		}
		isWholeWords := (from == 0 || all[from-1] == ' ') && to < len(all) && all[to] == ' '
		isWholeParts := isWholeWords && (from == 0 || owners[from-1] != owners[from]) && (to+1 == len(all) || owners[to+1] != owners[to])
		switch {
		case len(n.words) < shortestTyped && !isWholeParts && (!isWholeWords || !n.isSecret):
		case !n.isSecret && oneWord.MatchString(n.plain) && !isWholeWords: // as "test" is in "latest"
		default:
			found = append(found, owners[from:to]...)
		}
	}
}
