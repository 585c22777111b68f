package report

import (
	"io"
	"slices"
	"strings"
	"unicode/utf8"
)

const pageWidth = 80

// A page is text for an 80-column terminal.
type page struct{ strings.Builder }

func (p *page) writeTo(w io.Writer) error {
	_, err := io.WriteString(w, p.String())
	return err
}

func (p *page) blank() { p.WriteByte('\n') }

// say wraps each paragraph at the page's width.
func (p *page) say(paragraphs ...string) {
	for _, text := range paragraphs {
		p.indented("", text)
	}
}

// list writes a title and its points, if there are any.
func (p *page) list(title string, points []string) {
	if len(points) == 0 {
		return
	}
	p.say(title)
	for _, point := range points {
		p.hanging("- ", "  ", point)
	}
	p.blank()
}

func (p *page) indented(indent, text string) { p.hanging(indent, indent, text) }

// hanging wraps text, with one indent for its first line and another of the same width for the rest.
func (p *page) hanging(first, indent, text string) {
	line := first
	for word := range strings.FieldsSeq(text) {
		if len(line) > len(indent) && width(line)+1+width(word) > pageWidth {
			p.WriteString(line + "\n")
			line = indent
		}
		if len(line) > len(indent) {
			line += " "
		}
		line += word
	}
	p.WriteString(line + "\n")
}

// table aligns the first column left and the others right, with at least gap
// spaces before each. Columns that don't fit continue below, beside the first again.
func (p *page) table(gap int, rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for column, cell := range row {
			widths[column] = max(widths[column], width(cell))
		}
	}
	for from := 1; from < len(widths); {
		to, used := from+1, widths[0]+gap+widths[from]
		for ; to < len(widths) && used+gap+widths[to] <= pageWidth; to++ {
			used += gap + widths[to]
		}
		if from > 1 {
			p.blank()
		}
		for _, row := range rows {
			line := row[0] + strings.Repeat(" ", widths[0]-width(row[0]))
			for column := from; column < to; column++ {
				line += strings.Repeat(" ", gap+widths[column]-width(row[column])) + row[column]
			}
			p.WriteString(strings.TrimRight(line, " ") + "\n")
		}
		from = to
	}
}

func width(text string) int { return utf8.RuneCountInString(text) }

func row(label string, cells []string) []string { return slices.Concat([]string{label}, cells) }

// markedTable is a table that fits the page, with a last cell of each row that is a remark.
func (p *page) markedTable(rows [][]string) {
	figures, last := new(page), len(rows[0])-1
	var cells [][]string
	for _, row := range rows {
		cells = append(cells, append([]string{""}, row[:last]...))
	}
	figures.table(2, cells)
	for i, line := range slices.Collect(strings.Lines(figures.String())) {
		p.WriteString(strings.TrimRight(strings.TrimSuffix(line, "\n")+"  "+rows[i][last], " ") + "\n")
	}
}
