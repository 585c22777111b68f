// Package tour goes through pages unattended. Its messages name lines, and unless asked for them, never URLs or typed text.
package tour

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	maxLine = 2 << 20 // Chromium's longest URL
	// unstated is the Dwell of a step that gives none.
	unstated = -1
	// defaultScreens ends the scrolling of an endless feed.
	defaultScreens = 30
)

// The words that a line may hold in place of a URL.
const (
	reload  = "reload"
	back    = "back"
	forward = "forward"
	scroll  = "scroll"
	click   = "click"
	typeIn  = "type"
	start   = "start"
)

// A Step is a line of a tour.
type Step struct {
	Line  int
	Go    string // a URL, or one of the words
	Dwell time.Duration

	Selector, Text    string // of click and type
	IsFromEnvironment bool   // some of the text
	Screens           int    // the most that scroll goes down
}

// Load reads a tour's file.
func Load(path string) ([]Step, error) {
	file, err := os.Open(path)
	if err != nil {
		if strings.Contains(path, "://") {
			return nil, errors.New("a tour is a file that lists URLs, not a URL; to record one page, use 'capture record --open'")
		}
		return nil, fmt.Errorf("%w: a tour is a file with a URL on each line", err)
	}
	defer file.Close()
	steps, err := Parse(file)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return steps, nil
}

// Parse reads a step on each line, in UTF-8 or, with a byte-order mark, UTF-16.
func Parse(text io.Reader) ([]Step, error) {
	lines := bufio.NewScanner(transform.NewReader(text, unicode.BOMOverride(transform.Nop)))
	lines.Buffer(nil, maxLine)
	var steps []Step
	number := 0
	for lines.Scan() {
		for line := range strings.SplitSeq(lines.Text(), "\r") {
			number++
			step, err := parseLine(line)
			if err != nil {
				return nil, fmt.Errorf("line %d: %w", number, err)
			}
			if step.Go == start && slices.ContainsFunc(steps, isStart) {
				return nil, fmt.Errorf("line %d: a tour has only one start", number)
			}
			step.Line = number
			if step.Go != "" {
				steps = append(steps, step)
			}
		}
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("line %d: %w: a tour is a text file with a URL on each line", number+1, err)
	}
	if len(steps) == 0 {
		return nil, errors.New("the tour is empty: write a URL on each line, as in 'https://example.com/ 10s'")
	}
	if last := steps[len(steps)-1]; isStart(last) {
		return nil, fmt.Errorf("line %d: no step follows start, so nothing would be measured", last.Line)
	}
	return steps, nil
}

func isStart(s Step) bool { return s.Go == start }

// isURL reports whether the step opens an address, and isNavigation whether it loads a page in any way.
func (s Step) isURL() bool { return strings.Contains(s.Go, "://") }

func (s Step) isNavigation() bool {
	return s.isURL() || s.Go == reload || s.Go == back || s.Go == forward
}

func parseLine(line string) (step Step, err error) {
	words := strings.Fields(line)
	if len(words) == 0 || strings.HasPrefix(words[0], "#") {
		return Step{}, nil
	}
	if !utf8.ValidString(words[0]) || strings.ContainsRune(words[0], 0) {
		return step, errors.New("not UTF-8 text: save the file as UTF-8")
	}
	step = Step{Go: strings.ToLower(words[0]), Dwell: unstated}
	_, rest, _ := strings.Cut(line, words[0])
	if comment := slices.IndexFunc(words, func(word string) bool { return strings.HasPrefix(word, "#") }); comment >= 0 {
		words = words[:comment]
	}
	switch step.Go {
	case click:
		return parseClick(step, strings.TrimSpace(rest))
	case typeIn:
		return parseType(step, strings.TrimSpace(rest))
	case scroll:
		return parseScroll(step, words[1:])
	case start:
		if len(words) > 1 {
			return step, errors.New("start stands alone on its line")
		}
	case reload, back, forward:
	default:
		step.Go = words[0]
		if err := CheckURL(step.Go); err != nil {
			return step, fmt.Errorf("%w, or use reload, back, forward, scroll, click, type or start", err)
		}
	}
	return parseDwell(step, words[1:])
}

func parseDwell(step Step, words []string) (_ Step, err error) {
	if len(words) == 0 {
		return step, nil
	}
	dwell := words[0]
	if _, err := strconv.ParseFloat(dwell, 64); err == nil {
		dwell += "s"
	}
	step.Dwell, err = time.ParseDuration(dwell)
	if err != nil || step.Dwell < 0 || len(words) > 1 {
		return step, errors.New("only a time to stay may follow, such as 10s or 1.5m; write a space in a URL as %20")
	}
	return step, nil
}

func parseScroll(step Step, words []string) (Step, error) {
	step.Screens = defaultScreens
	if len(words) == 0 {
		return step, nil
	}
	screens, err := strconv.Atoi(words[0])
	switch {
	case err != nil:
		return parseDwell(step, words)
	case screens < 1:
		return step, errors.New("scroll takes the most screens to go down, from 1")
	}
	step.Screens = screens
	return parseDwell(step, words[1:])
}

// A comment after a selector needs a space after its #, which no id has.
var selectorAndDwell = regexp.MustCompile(`^(.*?)(?:\s+(\d[\d.]*(?:ms|s|m)))?(?:\s+#\s.*)?$`)

func parseClick(step Step, rest string) (Step, error) {
	parts := selectorAndDwell.FindStringSubmatch(rest)
	if parts == nil || parts[1] == "" {
		return step, errors.New("click takes a CSS selector, as in 'click button.more'")
	}
	step.Selector = unquoted(parts[1])
	return parseDwell(step, strings.Fields(parts[2]))
}

// A selector before text ends at a space that is not in quotes or brackets.
var selectorAndText = regexp.MustCompile(`^((?:"[^"]*"|'[^']*'|\[[^\]]*\]|\([^)]*\)|[^\s"'\[(])+)\s+(.+)$`)

var variable = regexp.MustCompile(`\$(?:\$|[A-Za-z_]\w*|\{\w+\})`)

func parseType(step Step, rest string) (_ Step, err error) {
	parts := selectorAndText.FindStringSubmatch(rest)
	if parts == nil {
		return step, errors.New("type takes a CSS selector and a text, as in 'type #password $PASSWORD'")
	}
	step.Selector = unquoted(parts[1])
	step.Text = variable.ReplaceAllStringFunc(unquoted(parts[2]), func(written string) string {
		if written == "$$" {
			return "$"
		}
		step.IsFromEnvironment = true
		value, isSet := os.LookupEnv(strings.Trim(written, "${}"))
		if !isSet {
			err = errors.New("its text names a variable that is not set in the environment; write $$ for a dollar sign")
		}
		return value
	})
	return step, err
}

func unquoted(text string) string {
	if len(text) > 1 && (text[0] == '"' || text[0] == '\'') && text[len(text)-1] == text[0] {
		return text[1 : len(text)-1]
	}
	return text
}

// CheckURL accepts the addresses that can be recorded. Its error does not repeat the text.
func CheckURL(text string) error {
	scheme, rest, _ := strings.Cut(text, "://")
	authority := rest[:strings.IndexAny(rest+"/", "/?#")] // browsers take paths that net/url would not
	parsed, err := url.Parse(scheme + "://" + authority)
	if err != nil || parsed.Hostname() == "" || parsed.Scheme != "http" && parsed.Scheme != "https" {
		return errors.New("not a web address: write it in full, starting with https:// or http://")
	}
	return nil
}
