package urlshape

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// Patterns choose URLs, as a user writes them. The zero value matches none.
type Patterns []*regexp.Regexp

// ParsePatterns takes texts in which * stands for anything. One matches whole
// parts of a URL, anywhere in it: "ads.example", "/api/feed", "*.png".
func ParsePatterns(texts []string) (Patterns, error) {
	var patterns Patterns
	for _, text := range texts {
		if strings.TrimSpace(text) == "" {
			return nil, errors.New("give part of a URL, such as /api/feed, ads.example or *.png")
		}
		expression := strings.ReplaceAll(regexp.QuoteMeta(text), `\*`, `.*`)
		if !strings.ContainsAny(text[:1], "/.?&") {
			expression = `(?:^|[/.?&])` + expression
		}
		if !strings.ContainsAny(text[len(text)-1:], "/.?&=-") {
			expression += `(?:$|[/:?&=])`
		}
		pattern, err := regexp.Compile(expression)
		if err != nil {
			return nil, errors.New("a pattern must be UTF-8 text")
		}
		patterns = append(patterns, pattern)
	}
	return patterns, nil
}

// Match reports whether any of them chooses the URL.
func (p Patterns) Match(url string) bool {
	return slices.ContainsFunc(p, func(pattern *regexp.Regexp) bool { return pattern.MatchString(url) })
}
