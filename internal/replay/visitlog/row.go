package visitlog

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"pocketcache/internal/replay/trace/textlog"
	"pocketcache/internal/timestamp"
)

// Every history is read as rows of named cells, so that a browser's database and its export mean the same.
// These are the names, in order of preference and as [textlog.PlainName] leaves them.
var (
	userNames = []string{"user", "userid", "username", "panelistid", "panelist", "person", "volunteer", "uid", "client", "clientid", "clientip", "device", "deviceid"}
	timeNames = []string{
		"time", "timestamp", "datetime", "visittime", "visitdate", "timeusec", "usedat", "ts", "timems", "lastvisittime", "lastvisitdate", "date",
	}
	placeNames = []string{"url", "uri", "page", "address", "host", "hostname", "domain", "site"}
)

// columns are places in a row, or -1.
type columns struct {
	user, time, date, place int

	transition, visitType         int // Chrome's and Firefox's kind of visit
	redirected, failed, succeeded int
}

func findColumns(header []string) columns {
	plain := make([]string, len(header))
	for i, name := range header {
		plain[i] = textlog.PlainName(name)
	}
	find := func(names ...string) int {
		for _, name := range names {
			if at := slices.Index(plain, name); at >= 0 {
				return at
			}
		}
		return -1
	}
	c := columns{
		user: find(userNames...), time: find(timeNames...), date: find("date", "day"), place: find(placeNames...),
		transition: find("transition", "pagetransition", "transitiontype"), visitType: find("visittype"),
		redirected: find("redirected", "redirectdestination", "destinationurl"),
		failed:     find("latestvisitwasloadfailure"), succeeded: find("loadsuccessful"),
	}
	if c.date == c.time {
		c.date = -1
	}
	return c
}

func (c columns) areEnough() bool { return c.time >= 0 && c.place >= 0 }

// A row is one visit, or whatever else a history keeps among them.
type row struct {
	columns
	cells []string
}

func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return strings.TrimSpace(r.cells[column])
}

func (r row) timeText() string {
	text := r.cell(r.time)
	if r.date >= 0 && len(text) <= len("12:00:00.000 PM") && strings.Contains(text, ":") { // a time of day
		text = r.cell(r.date) + " " + text
	}
	return text
}

// isPage reports whether a person saw the row's URL in a tab.
func (r row) isPage() bool {
	isSet := func(column int) bool {
		return !slices.Contains([]string{"", "0", "false", "null"}, strings.ToLower(r.cell(column)))
	}
	failed := isSet(r.failed) || r.cell(r.succeeded) != "" && !isSet(r.succeeded)
	return !failed && !isSet(r.redirected) && isChromePage(r.cell(r.transition)) && isFirefoxPage(r.cell(r.visitType))
}

// isChromePage reads a transition. Its low byte is its kind. Of its high bits, one ends a chain of redirects, and three mark the rest.
func isChromePage(transition string) bool {
	const autoSubframe, manualSubframe, chainEnd, inChain = 3, 4, 0x20000000, 0xd0000000
	bits, err := strconv.ParseInt(transition, 10, 64)
	if err != nil {
		return namesPage(transition)
	}
	kind := bits & 0xff
	return kind != autoSubframe && kind != manualSubframe && (bits&chainEnd != 0 || bits&inChain == 0)
}

func isFirefoxPage(visitType string) bool {
	const embedded, download, framedLink = "4", "7", "8"
	return visitType != embedded && visitType != download && visitType != framedLink && namesPage(visitType)
}

// namesPage reads the words that exports have for those numbers, such as auto_subframe or TRANSITION_EMBED.
func namesPage(kind string) bool {
	kind = strings.ToLower(kind)
	return !strings.Contains(kind, "frame") && !strings.Contains(kind, "embed") && !strings.Contains(kind, "download")
}

// addRow passes on a row's visit, or counts why it is none. Only an ambiguous date is an error.
func (r *reader) addRow(number int, from row) error {
	r.rows++
	if !from.areEnough() || len(from.cells) <= max(from.user, from.time, from.date, from.place) {
		r.skipUnreadable(skipNoColumn, number)
		return nil
	}
	at, err := r.parseTime(from.timeText())
	switch {
	case errors.Is(err, timestamp.ErrAmbiguous):
		return fmt.Errorf("%w: give --date-order dmy or mdy", err)
	case err != nil:
		r.skipUnreadable(skipNoTime, number)
	case !from.isPage():
		r.Skipped[skipNoView]++
	default:
		r.addPlace(Visit{User: from.cell(from.user), Time: at.Micros, UTCOffset: at.Offset}, from.cell(from.place))
	}
	return nil
}

func (r *reader) skipUnreadable(reason string, number int) {
	r.Skipped[reason]++
	r.firstUnreadable = cmp.Or(r.firstUnreadable, number)
}

// checkRows refuses a file of which most is unreadable. Unit is what its rows' numbers count.
func (r *reader) checkRows(unit string) error {
	if bad := r.Skipped[skipNoTime] + r.Skipped[skipNoColumn]; 2*bad > r.rows {
		return fmt.Errorf("%d of %d rows have no place, or no readable time from 1990 to 2099, first %s %d", bad, r.rows, unit, r.firstUnreadable)
	}
	return nil
}
