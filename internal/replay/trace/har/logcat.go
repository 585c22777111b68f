package har

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"pocketcache/db"
	"pocketcache/internal/headers"
)

// logcatTime is a date with or without its year, or seconds since 1970.
const logcatTime = `^\s*((?:\d{4}-)?\d\d-\d\d \d\d:\d\d:\d\d[.,]\d+(?: [+-]\d{4})?|\d{9,10}\.\d+)\s+`

// logcatLayouts each give a line's time, its thread if that is told, its tag and its message.
var logcatLayouts = []*regexp.Regexp{
	regexp.MustCompile(logcatTime + `(?:\S+\s+)??(\d+\s+\d+) [VDIWEFA] (.*?)\s*:(?: |$)(.*)`), // adb's threadtime, perhaps with a user
	regexp.MustCompile(logcatTime + `(\d+-\d+)\s+()(?:\S+\s+){0,2}?[VDIWEFA](?:\s+|$)(.*)`),   // Android Studio, which may leave a repeated tag blank
	regexp.MustCompile(logcatTime + `(\d+-\d+)/\S* [VDIWEFA]/(.*?):(?: |$)(.*)`),              // older ones
	regexp.MustCompile(logcatTime + `()[VDIWEFA]/(.*?\(\s*\d+\)):(?: |$)(.*)`),                // adb's time
}

type logcatLine struct {
	time, message string
	// thread is with the tag. Where the layout tells no thread, it stands for the whole process.
	thread    string
	hasThread bool
}

func parseLogcat(text string) (line logcatLine, ok bool) {
	for _, layout := range logcatLayouts {
		if parts := layout.FindStringSubmatch(text); parts != nil {
			return logcatLine{parts[1], strings.TrimSpace(parts[4]), parts[2] + " " + parts[3], parts[2] != ""}, true
		}
	}
	return line, false
}

var anyCall = regexp.MustCompile(`(?m)(^|[ :])--> [A-Z]+ https?://`)

// continued returns a line that Android Studio wrote with blanks in place of all that it shares with the one before.
func (l logcatLine) continued(text string) (line logcatLine, ok bool) {
	l.message = blankedLevel.ReplaceAllString(strings.TrimSpace(text), "")
	return l, l.time != "" && strings.HasPrefix(text, "    ")
}

var blankedLevel = regexp.MustCompile(`^[VDIWEFA](  |$)`)

// clock returns the time of day.
func (l logcatLine) clock() time.Duration {
	const day = 24 * time.Hour
	if seconds, err := strconv.ParseFloat(l.time, 64); err == nil {
		return time.Duration(seconds) * time.Second % day
	}
	_, text, _ := strings.Cut(l.time, " ")
	at, _ := time.Parse(time.TimeOnly, text[:len(time.TimeOnly)]) // the layout has that much
	return at.Sub(at.Truncate(day))
}

// IsLogcat reports whether the text starts as Android's log does, or as OkHttp's lines without it.
func IsLogcat(head []byte) bool {
	const linesTried = 20
	lines := bytes.SplitN(head, []byte("\n"), linesTried+1)
	return anyCall.Match(head) || slices.ContainsFunc(lines[:min(len(lines), linesTried)], func(line []byte) bool {
		_, ok := parseLogcat(string(line))
		return ok
	})
}

// assumedYear is a leap year, so that every date exists.
const assumedYear = 2024

// dateYearless completes the times that logcat wrote without a year: by a server's Date, or else with assumedYear. It returns a warning, or "".
func dateYearless(calls []*entry) string {
	isYearless := func(e *entry) bool { return len(e.StartedDateTime) > 2 && e.StartedDateTime[2] == '-' }
	if !slices.ContainsFunc(calls, isYearless) {
		return ""
	}
	// The years since the first call, by how often the month has fallen back.
	years, month := make([]int, len(calls)), 0
	first, source := assumedYear, "an assumed one"
	for i, e := range calls {
		if !isYearless(e) {
			continue
		}
		now, _ := strconv.Atoi(string(e.StartedDateTime[:2])) // the layout has digits there
		years[i] = years[max(i-1, 0)]
		if now < month-6 {
			years[i]++
		}
		month = now
		if date := headers.Caching(nil, headerList(e.Response.Headers)).Date; date != db.Unknown && time.Unix(date, 0).UTC().Month() == time.Month(now) {
			first, source = time.Unix(date, 0).UTC().Year()-years[i], "that of its Date headers"
		}
	}
	for i, e := range calls {
		if isYearless(e) {
			e.StartedDateTime = text(fmt.Sprintf("%d-%s", first+years[i], e.StartedDateTime))
		}
	}
	return fmt.Sprintf("has no year, and is given %s, %d. 'adb logcat -v threadtime,year' writes it.", source, first)
}
