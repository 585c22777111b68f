package textlog

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Usage says what became of a table's columns.
type Usage struct {
	Used    map[string]string // by their names in --columns
	Ignored []string
}

// Usage names a column of a file with no header by its number.
func (t *Table) Usage() Usage {
	u := Usage{Used: map[string]string{}, Ignored: []string{}}
	for column := range t.width {
		if r := slices.Index(t.layout[:], column); r >= 0 {
			u.Used[roles[r].name] = t.nameOf(column)
		} else {
			u.Ignored = append(u.Ignored, t.nameOf(column))
		}
	}
	return u
}

func (t *Table) nameOf(column int) string {
	if t.header == nil {
		return strconv.Itoa(column + 1)
	}
	return t.header[column]
}

// GuessedObject returns the name of the object's column, or "" if the user or a known vendor has said which it is.
func (t *Table) GuessedObject() string {
	if _, isChosen := t.columns.chosen[roleObject]; isChosen || t.vendor != anyone {
		return ""
	}
	return t.nameOf(t.layout[roleObject])
}

// rivals are the names of ignored columns that cast doubt on a role: if it has no column, or for the size whichever it has.
var rivals = []struct {
	role
	names *regexp.Regexp
}{
	{roleUser, regexp.MustCompile(`^(.*(user|client|panel|participant|person|device|visitor|subject|respondent|customer|subscriber|member|session|machine|remote|source|src).*(id|no|ip|addr|name|hash|key)|panelist|participant|person|visitor|subject|respondent|device|.*user)$`)},
	{roleHost, regexp.MustCompile(`(host|domain|authority)(name)?$`)},
	{roleSize, regexp.MustCompile(`(size|bytes|length)`)},
}

func (t *Table) warnOfRivals() {
	for _, rival := range rivals {
		_, isChosen := t.columns.chosen[rival.role]
		used := t.layout[rival.role]
		if isChosen || t.vendor.spellings[rival.role] != "" && used >= 0 || used >= 0 && rival.role != roleSize {
			continue
		}
		for column, name := range plainNames(t.header) {
			switch {
			case slices.Contains(t.layout[:], column) || !rival.names.MatchString(name):
				continue
			case used >= 0:
				t.warn("The column %q is taken for the size, and %q is ignored. Say which is the response's body, as in --columns size=%[1]q.", t.header[used], t.header[column])
			default:
				t.warnOfIgnored(column, rival.role)
			}
			break
		}
	}
}

// warnOfAddresses finds the clients by their values, where no name has told of them.
func (t *Table) warnOfAddresses(glimpses func() []glimpse) {
	if _, isChosen := t.columns.chosen[roleUser]; isChosen || t.layout[roleUser] >= 0 {
		return
	}
	for column, g := range glimpses() {
		if g.holdsClients() && !slices.Contains(t.layout[:], column) {
			t.warnOfIgnored(column, roleUser)
			return
		}
	}
}

func (t *Table) warnOfIgnored(column int, r role) {
	t.warn("The column %q is ignored. If it names the %s, add --columns %[2]s=%[1]q; if not, --columns %[2]s= ends this warning.", t.nameOf(column), roles[r].name)
}

// A glimpse is what the first rows show of one column.
type glimpse struct {
	values               map[string]bool
	count, urls, numbers int
	sum                  float64 // of the numbers
}

func (t *Table) glimpses(rows []byte) []glimpse {
	seen := make([]glimpse, t.width)
	var scratch Scratch
	for n := 0; len(rows) > 0 && n < sampleRecords; n++ {
		end := t.End(rows, true)
		cells, _ := t.cellsOf(Trim(rows[:end]), &scratch)
		rows = rows[end:]
		for column, cell := range cells[:min(len(cells), t.width)] {
			if len(cell) > 0 && !bytes.HasPrefix(cells[0], []byte("#")) {
				seen[column].add(cell)
			}
		}
	}
	return seen
}

func (g *glimpse) add(cell []byte) {
	if g.values == nil {
		g.values = map[string]bool{}
	}
	g.values[string(cell)] = true
	g.count++
	if n, isNumber := whole(cell); isNumber {
		g.numbers++
		g.sum += float64(n)
	}
	if cell[0] == '/' || hasScheme(cell) || isRequestLine(cell) {
		g.urls++
	}
}

func (g glimpse) holdsURLs() bool { return g.count > 0 && 10*g.urls >= 9*g.count }

// preferURLs keeps a row's own number or code from being taken for its object.
func (t *Table) preferURLs(glimpses func() []glimpse) {
	if t.GuessedObject() == "" {
		return
	}
	seen := glimpses()
	guess := seen[t.layout[roleObject]]
	for column, g := range seen {
		if guess.urls == 0 && len(guess.values) == guess.count && g.holdsURLs() && !slices.Contains(t.layout[:], column) && !strings.Contains(plainName(t.header[column]), "refer") {
			t.warn("The column %q is taken for the object, since nothing repeats in %q. --columns object=%[1]q ends this warning.", t.header[column], t.GuessedObject())
			t.layout[roleObject] = column
			return
		}
	}
}

// lacks is the error of a table in which a role has no column. It suggests the likeliest, from the rows.
func (t *Table) lacks(missing role, rows []byte) error {
	const shown = 12
	var names []string
	for _, name := range t.header[:min(len(t.header), shown)] {
		names = append(names, quoted([]byte(name)))
	}
	found := fmt.Sprintf("line %d has %s", max(t.HeaderLines, 1), strings.Join(names, ", "))
	if len(t.header) > shown {
		found += " and more"
	}
	switch column := t.columns.chosen[missing]; {
	case column != "":
		return fmt.Errorf("it has no column %q (%s); correct --columns", column, found)
	case missing == roleSize && t.vendor.enable != "":
		return fmt.Errorf("it has no sizes; %s, and use a log from after that", t.vendor.enable)
	}
	return fmt.Errorf("no column is known to hold the %s (%s); if this is a table of requests, choose columns by name or number, as in --columns %s",
		roles[missing].name, found, t.likelyColumns(rows))
}

// likelyColumns takes the first columns of URLs, times and addresses, and for the size that of the largest numbers.
// It names them by number, which serves with or without a header.
func (t *Table) likelyColumns(rows []byte) string {
	seen, l := t.glimpses(rows), t.layout
	for column, g := range seen {
		switch {
		case slices.Contains(l[:], column) || g.count == 0:
		case l[roleTime] < 0 && g.holdsTimes():
			l[roleTime] = column
		case l[roleObject] < 0 && g.holdsURLs():
			l[roleObject] = column
		case l[roleUser] < 0 && g.holdsClients():
			l[roleUser] = column
		case t.layout[roleSize] < 0 && g.numbers == g.count && !g.holdsStatuses() && !g.holdsTimes() && (l[roleSize] < 0 || g.sum >= seen[l[roleSize]].sum):
			l[roleSize] = column
		}
	}
	var choices []string
	for _, r := range []role{roleObject, roleSize, roleTime, roleUser} {
		for column := t.width - 1; column >= 0 && l[r] < 0 && r <= roleSize; column-- {
			if !slices.Contains(l[:], column) {
				l[r] = column
			}
		}
		switch {
		case l[r] < 0:
		case t.keys != nil && !strings.ContainsAny(t.header[l[r]], " ,"):
			choices = append(choices, roles[r].name+"="+strings.Trim(quoted([]byte(t.header[l[r]])), `"`))
		default:
			choices = append(choices, fmt.Sprint(roles[r].name, "=", l[r]+1))
		}
	}
	return strings.Join(choices, ",")
}

func (g glimpse) holdsTimes() bool {
	for value := range g.values {
		n, isNumber := scaled([]byte(value), 1)
		if isNumber && n < 1e9 || unitOf([]byte(value), "") == unitUnknown || isTimeOfDay([]byte(value)) {
			return false
		}
	}
	return true
}

// holdsClients knows a column of several addresses.
func (g glimpse) holdsClients() bool {
	clients := map[string]bool{}
	for value := range g.values {
		if client := withoutPort([]byte(value)); isAddress(client) {
			clients[string(client)] = true
		} else if !isBlank(client) {
			return false
		}
	}
	return len(clients) > 1
}

func (g glimpse) holdsStatuses() bool {
	for value := range g.values {
		if !slices.Contains([]string{"200", "204", "206", "301", "302", "304", "400", "401", "403", "404", "500", "502", "503"}, value) {
			return false
		}
	}
	return true
}
