package textlog

import (
	"bytes"
	"fmt"
	"net/http"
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

// warnOfIgnoredValues finds the clients and the statuses by their values, where no name has told of them.
func (t *Table) warnOfIgnoredValues(samples func() []columnSample) {
	for _, sign := range []struct {
		role
		holds func(columnSample) bool
	}{{roleUser, columnSample.holdsClients}, {roleStatus, columnSample.holdsStatuses}} {
		if _, isChosen := t.columns.chosen[sign.role]; isChosen || t.layout[sign.role] >= 0 {
			continue
		}
		for column, sample := range samples() {
			if sign.holds(sample) && !slices.Contains(t.layout[:], column) {
				t.warnOfIgnored(column, sign.role)
				break
			}
		}
	}
}

func (t *Table) warnOfIgnored(column int, r role) {
	t.warn("The column %q is ignored. If it names the %s, add --columns %[2]s=%[1]q; if not, --columns %[2]s= ends this warning.", t.nameOf(column), roles[r].name)
}

// A columnSample is what the first rows show of one column.
type columnSample struct {
	values               []string // each once, in their order
	count, urls, numbers int
}

func (t *Table) sampleColumns(rows []byte) []columnSample {
	seen := make([]columnSample, t.width)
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

func (sample *columnSample) add(cell []byte) {
	if !slices.Contains(sample.values, string(cell)) {
		sample.values = append(sample.values, string(cell))
	}
	sample.count++
	if _, isNumber := whole(cell); isNumber {
		sample.numbers++
	}
	if cell[0] == '/' || hasScheme(cell) || isRequestLine(cell) {
		sample.urls++
	}
}

func (sample columnSample) holdsURLs() bool {
	return sample.count > 0 && 10*sample.urls >= 9*sample.count
}

// preferURLs keeps a row's own number or code from being taken for its object.
func (t *Table) preferURLs(samples func() []columnSample) {
	if t.GuessedObject() == "" {
		return
	}
	seen := samples()
	guess := seen[t.layout[roleObject]]
	for column, sample := range seen {
		if guess.urls == 0 && len(guess.values) == guess.count && sample.holdsURLs() && !slices.Contains(t.layout[:], column) && !strings.Contains(PlainName(t.header[column]), "refer") {
			t.warn("The column %q is taken for the object, since nothing repeats in %q. --columns object=%[1]q ends this warning.", t.header[column], t.GuessedObject())
			t.layout[roleObject] = column
			return
		}
	}
}

// missingColumn is the error of a table in which a role has no column. It shows the columns, and leaves the choice to the user.
func (t *Table) missingColumn(missing role, rows []byte) error {
	switch column := t.columns.chosen[missing]; {
	case column != "":
		return fmt.Errorf("it has no column %q; correct --columns. %s", column, t.listColumns(rows))
	case missing == roleSize && t.vendor.enable != "":
		return fmt.Errorf("it has no sizes; %s, and use a log from after that", t.vendor.enable)
	}
	return fmt.Errorf("no column is known to hold the %s. If this is a table of requests, say with --columns which holds the object and which the size, "+
		"and any that holds the time, the user, the host or the status. Write each as ROLE=NUMBER or ROLE=NAME, with commas between. %s",
		roles[missing].name, t.listColumns(rows))
}

func (t *Table) listColumns(rows []byte) string {
	const mostColumns, mostValues = 60, 3
	list := fmt.Sprintf("From line %d on, the columns hold:", max(t.HeaderLines, 1))
	for column, sample := range t.sampleColumns(rows)[:min(t.width, mostColumns)] {
		list += fmt.Sprintf("\n  %2d  %s", column+1, quoted([]byte(t.header[column])))
		others := slices.DeleteFunc(sample.values, func(value string) bool { return value == t.header[column] })
		for _, value := range others[:min(len(others), mostValues)] {
			list += ", " + quoted([]byte(value))
		}
	}
	if t.width > mostColumns {
		list += fmt.Sprintf("\n  and %d more", t.width-mostColumns)
	}
	return list
}

// holdsClients knows a column of several addresses.
func (sample columnSample) holdsClients() bool {
	clients := map[string]bool{}
	for _, value := range sample.values {
		if client := withoutPort([]byte(value)); isAddress(client) {
			clients[string(client)] = true
		} else if !isBlank(client) {
			return false
		}
	}
	return len(clients) > 1
}

// holdsStatuses knows a column of statuses that are not all 200, and so bear on the result.
func (sample columnSample) holdsStatuses() bool {
	notOK := false
	for _, value := range sample.values {
		if status, _ := strconv.Atoi(value); http.StatusText(status) == "" {
			return false
		}
		notOK = notOK || value != "200"
	}
	return notOK
}
