package serverconf

import (
	"fmt"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A Path is a file's, as a URL spells it. If it has a hash, then the same file of other releases is meant too.
type Path struct{ Before, Hash, After string }

// longestExpression is well within the 4,096 bytes that nginx takes as one parameter.
const longestExpression = 2000

// expressions returns regular expressions that match the paths and no other names. Files of one folder and ending share one.
func expressions(paths []Path) (all []string) {
	type frame struct{ start, end string }
	var frames []frame
	names := map[frame][]string{}
	for _, p := range paths {
		folder, name := path.Split(p.Before)
		f := frame{literal(folder), hashPattern(p.Hash) + literal(p.After)}
		if names[f] == nil {
			frames = append(frames, f)
		}
		names[f] = append(names[f], literal(name))
	}
	for _, f := range frames {
		slices.Sort(names[f])
		for rest := slices.Compact(names[f]); len(rest) > 0; {
			count := 1
			for count < len(rest) && len(strings.Join(rest[:count+1], "|")) < longestExpression {
				count++
			}
			choice := strings.Join(rest[:count], "|")
			if count > 1 {
				choice = "(" + choice + ")"
			}
			all = append(all, "^"+f.start+choice+f.end+"$")
			rest = rest[count:]
		}
	}
	return all
}

var hexadecimal = regexp.MustCompile(`^[0-9a-f]+$`)

func hashPattern(hash string) string {
	switch {
	case hash == "":
		return ""
	case hexadecimal.MatchString(hash):
		return fmt.Sprintf("[0-9a-f]{%d}", len(hash))
	}
	return fmt.Sprintf("[A-Za-z0-9_-]{%d}", len(hash))
}

// literal matches a part of a path as servers see it, unescaped. It holds no quote, space or mark of any configuration.
func literal(escaped string) string {
	plain, err := url.PathUnescape(escaped)
	if err != nil {
		plain = escaped
	}
	var text strings.Builder
	for _, r := range plain {
		switch {
		case r == '.':
			text.WriteString(`\.`)
		case r == '/' || r == '_' || r == '-' || unicode.IsLetter(r) || unicode.IsDigit(r):
			text.WriteRune(r)
		case r < utf8.RuneSelf:
			fmt.Fprintf(&text, `\x%02x`, r)
		default:
			text.WriteString(`[^/]{1,4}`) // one character, or its bytes
		}
	}
	return text.String()
}

var globMark = regexp.MustCompile(`[^\w/.%~@+-]`)

// globs are for a _headers file. A name that is only a hash stays as it is, since a star would match its whole folder.
func globs(paths []Path) (all []string) {
	escape := func(part string) string {
		return globMark.ReplaceAllStringFunc(part, func(mark string) string {
			return strings.ReplaceAll(fmt.Sprintf(" % X", mark), " ", "%")
		})
	}
	for _, p := range paths {
		if p.Hash != "" && !strings.HasSuffix(p.Before, "/") {
			p.Hash = "*"
		}
		all = append(all, escape(p.Before)+p.Hash+escape(p.After))
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// PathsOf returns those that a rule must name to reach a URL's path. A page with no ending is usually an index.html,
// and nginx gives it the headers of that. A rule for the page's own path would keep it from falling back there.
func (s Server) PathsOf(urlPath string, isPage bool) []Path {
	switch {
	case !isPage || path.Ext(urlPath) != "":
		return []Path{{Before: urlPath}}
	case strings.HasSuffix(urlPath, "/"):
		return []Path{{Before: urlPath}, {Before: urlPath + "index.html"}}
	case s == Nginx:
		return []Path{{Before: "/index.html"}}
	}
	return []Path{{Before: urlPath}, {Before: "/index.html"}}
}
