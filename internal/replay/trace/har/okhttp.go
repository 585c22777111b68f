package har

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"pocketcache/internal/replay/trace/textlog"
)

// These are the lines of HttpLoggingInterceptor, from OkHttp 3 to 5.
var (
	callStart  = regexp.MustCompile(`^--> ([A-Z]+) (https?://\S+)`)
	callAnswer = regexp.MustCompile(`^<-- (\d{3}) (?:.*? )?(https?://\S+) \((\d+)ms(, (?:(\d+)-byte|unknown-length) body)?\)`)
	answerEnd  = regexp.MustCompile(`^<-- END HTTP(?: \((?:\d+ms, )?(?:binary )?(\d+)-byte(?:, (\d+)-gzipped-byte)?)?`)
	headerLine = regexp.MustCompile("^([\\w!#$%&'*+.^`|~-]+):(.*)")
)

// A callThread is one thread's calls. A call may begin within another, as to renew a token.
type callThread struct {
	waiting   []*entry
	answering *entry   // whose answer's end is still to come
	headers   *[]field // that its next lines belong to; nil in a body
}

// A callLog turns the lines of a log into entries.
type callLog struct {
	threads  map[string]*callThread
	calls    []*entry
	whole    map[*entry]bool
	began    map[*entry]time.Duration // by the clock
	outer    map[*entry]bool          // the same call was logged again within it
	repeats  map[*entry]bool          // those of them that were answered
	guessed  int                      // calls that were taken for images
	levels   [2]int                   // answers without headers, and with
	other    int                      // lines
	untimed  bool                     // some call has no time
	redacted bool                     // some URL is
}

// ReadOkHTTP is [Reader.Read] for logcat. Lines of other apps are passed over, and counted in a warning.
func (r *Reader) ReadOkHTTP(file io.Reader, visit func(*Request) error) (warnings []string, err error) {
	const longestLine = 16 << 20
	r.start()
	l := &callLog{threads: map[string]*callThread{}, whole: map[*entry]bool{}, outer: map[*entry]bool{}, repeats: map[*entry]bool{}, began: map[*entry]time.Duration{}}
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, longestLine)
	number := 0
	var previous logcatLine
	for lines.Scan() {
		number++
		line, ok := parseLogcat(lines.Text())
		if ok {
			previous = line
		} else {
			line, ok = previous.continued(lines.Text())
		}
		if !ok || !l.read(line) {
			l.other++
			l.untimed = l.untimed || anyCall.Match(lines.Bytes())
		}
	}
	switch {
	case lines.Err() != nil:
		return nil, fmt.Errorf("line %d: %w", number+1, lines.Err())
	case len(l.calls) == 0 && l.untimed:
		return nil, errors.New("OkHttp's lines have no times here, or a layout that can't be read; save the log with 'adb logcat -v threadtime,year'")
	case len(l.whole) == 0:
		return nil, errors.New("it is Android's log, but has no whole call from '--> GET' to '<-- 200'; add OkHttp's HttpLoggingInterceptor, at level HEADERS")
	}
	l.calls = slices.DeleteFunc(l.calls, func(e *entry) bool { return l.repeats[e] })
	warnings = append(l.warnings(), dateYearless(l.calls))
	d := &document{keepsNotes: r.KeepNotes, texts: map[string]string{}}
	for _, e := range l.calls {
		if l.whole[e] {
			d.entries = append(d.entries, d.summarise(e))
		} else {
			d.entries = append(d.entries, skipped[textlog.Failed])
		}
	}
	warnings = append(warnings, r.complete(d)...)
	for _, s := range d.entries {
		if err := visit(&s.Request); err != nil {
			return nil, err
		}
	}
	return warnings, nil
}

func (l *callLog) warnings() (warnings []string) {
	warn := func(applies bool, warning string) {
		if applies {
			warnings = append(warnings, warning)
		}
	}
	cut := len(l.calls) - len(l.whole)
	warn(l.other > 0, fmt.Sprintf("has %d lines that are bodies or not OkHttp's, which are passed over.", l.other))
	warn(cut > 0, fmt.Sprintf("has %d calls that failed, or whose lines are cut or can't be told apart. They are skipped as failed.", cut))
	warn(l.levels[0] > 0 && l.levels[1] > 0, fmt.Sprintf("has %d calls without headers, which count as not cacheable under a profile that reads those.", l.levels[0]))
	warn(len(l.repeats) > 0, fmt.Sprintf("has %d calls that were logged twice, as by two interceptors. Each counts once.", len(l.repeats)))
	warn(l.guessed > 0, fmt.Sprintf("has %d calls whose type is not told. They are taken for images, since their URLs don't look like an API's. Level HEADERS logs the type.", l.guessed))
	warn(l.redacted, "has URLs with redacted parameters. Those that differ only there count as one, so hit ratios may come out too high.")
	return warnings
}

// read reports whether the line is part of a call, other than its body.
func (l *callLog) read(line logcatLine) bool {
	t := l.threads[line.thread]
	if parts := callStart.FindStringSubmatch(line.message); parts != nil {
		if t == nil {
			t = new(callThread)
			l.threads[line.thread] = t
		}
		l.start(t, line, parts[1], parts[2])
		return true
	}
	if parts := callAnswer.FindStringSubmatch(line.message); parts != nil {
		l.answer(cmp.Or(t, new(callThread)), line, parts)
		return true
	}
	if t == nil {
		return false
	}
	switch end, header := answerEnd.FindStringSubmatch(line.message), headerLine.FindStringSubmatch(line.message); {
	case end != nil:
		if t.answering != nil {
			l.finish(t.answering, cmp.Or(end[2], end[1]))
		}
		t.answering, t.headers = nil, nil
	case strings.HasPrefix(line.message, "<-- HTTP FAILED") && line.hasThread && len(t.waiting) > 0:
		t.waiting = t.waiting[:len(t.waiting)-1]
	case line.message == "", strings.HasPrefix(line.message, "--> END"):
		t.headers = nil
	case header != nil && t.headers != nil:
		*t.headers = append(*t.headers, field{text(header[1]), text(strings.TrimSpace(header[2]))})
	default:
		return false
	}
	return true
}

func (l *callLog) start(t *callThread, line logcatLine, method, address string) {
	e := &entry{StartedDateTime: text(line.time), Request: request{Method: text(method), URL: text(address)}}
	if seconds, err := strconv.ParseFloat(line.time, 64); err == nil {
		e.StartedDateTime = text(time.UnixMicro(int64(seconds * 1e6)).UTC().Format(time.RFC3339Nano))
	}
	l.redacted = l.redacted || strings.Contains(address, "%E2%96%88") || strings.Contains(address, "█")
	l.calls = append(l.calls, e)
	l.began[e] = line.clock()
	if last := len(t.waiting) - 1; last >= 0 && line.hasThread && t.waiting[last].Request.URL == e.Request.URL {
		l.outer[t.waiting[last]] = true
	}
	t.waiting = append(t.waiting, e)
	t.answering, t.headers = nil, &e.Request.Headers
}

// answer finds the call by its URL or, as after a redirect, takes the thread's latest if the time fits.
func (l *callLog) answer(t *callThread, line logcatLine, parts []string) {
	const slack = 5 * time.Second
	at, took := len(t.waiting)-1, time.Duration(numberOf(parts[3]).value)*time.Millisecond
	if at >= 0 && (!line.hasThread || line.clock()-l.began[t.waiting[at]] > took+slack) {
		at = -1
	}
	for i, e := range t.waiting {
		if string(e.Request.URL) == parts[2] {
			at = i
		}
	}
	isInterrupted := t.answering != nil && !line.hasThread
	t.answering, t.headers = nil, nil
	if at < 0 {
		l.calls = append(l.calls, &entry{StartedDateTime: text(line.time)})
		return
	}
	e := t.waiting[at]
	t.waiting = slices.Delete(t.waiting, at, at+1)
	if l.outer[e] {
		l.repeats[e] = true
		return
	}
	e.Response.Status, e.Time = numberOf(parts[1]), numberOf(parts[3])
	switch isBasic := parts[4] != ""; {
	case isBasic:
		l.finish(e, parts[5])
	case !isInterrupted: // or two calls' headers may be mixed
		t.answering, t.headers = e, &e.Response.Headers
	}
}

func numberOf(digits string) number {
	value, err := strconv.ParseUint(digits, 10, 50)
	return number{value: float64(value), known: err == nil}
}

// finish takes the body's size, which is "" if the log does not give it.
func (l *callLog) finish(e *entry, bytes string) {
	l.whole[e] = true
	l.levels[min(len(e.Response.Headers), 1)]++
	e.Response.BodySize = numberOf(bytes)
	contentType, _ := headerList(e.Response.Headers).Get("Content-Type")
	name, _, _ := strings.Cut(string(e.Request.URL), "?")
	isUntyped := contentType == "" || strings.HasSuffix(contentType, "/octet-stream")
	e.ResourceType = "fetch" // no call of an app is a tab's document
	switch {
	case strings.HasPrefix(strings.ToLower(contentType), "image/"), isUntyped && imageName.MatchString(name):
		e.ResourceType = "image"
	case isUntyped && e.Request.Method == "GET" && e.Response.Status.value == 200 && !otherName.MatchString(name):
		e.ResourceType = "image"
		l.guessed++
	}
}

var (
	imageName = regexp.MustCompile(`(?i)\.(jpe?g|png|webp|gif|avif|heic|svg|bmp)$`)
	otherName = regexp.MustCompile(`(?i)\b(api|graphql)\b|//.*/.*\.(json|xml|js|css|html?|mp4|m3u8|ts|mp3|pdf|zip|ttf|woff2?)$`)
)
