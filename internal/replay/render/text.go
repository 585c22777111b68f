package render

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"pocketcache/internal/prose"
)

// Text lays the document out for a terminal, without its charts.
func (d *Document) Text() string {
	w := &textWriter{isSpaced: true}
	w.apart(d.Blocks)
	if d.MostLines > 0 && strings.Count(w.String(), "\n") > d.MostLines {
		w = new(textWriter)
		w.apart(d.Blocks)
	}
	return w.String()
}

type textWriter struct {
	strings.Builder
	isSpaced  bool
	owesBlank bool
	// prefix starts the next line, and indent those after it.
	prefix, indent string
}

// apart writes blocks with blank lines between them.
func (w *textWriter) apart(blocks []Block) {
	for _, b := range blocks {
		if before := w.Len(); b != nil {
			b.writeText(w)
			w.owesBlank = w.owesBlank || w.Len() > before
		}
	}
}

// write takes whole lines that have their prefix.
func (w *textWriter) write(lines string) {
	if w.owesBlank && w.isSpaced {
		w.WriteString("\n")
	}
	w.WriteString(lines)
	w.owesBlank, w.prefix = false, w.indent
}

func (w *textWriter) line(text string) {
	w.write(strings.TrimRight(w.prefix+prose.Printable(text), " ") + "\n")
}

func (p Paragraph) writeText(w *textWriter) {
	if p.Text != "" && p.Style != Headline {
		w.write(prose.Wrap(prose.Printable(p.Text), w.prefix, w.indent))
	}
}

func (g Group) writeText(w *textWriter) {
	for _, b := range g {
		if b != nil {
			b.writeText(w)
		}
	}
}

func (s Section) writeText(w *textWriter) {
	if s.Title != "" {
		Paragraph{Text: s.Title + ":"}.writeText(w)
	}
	w.apart(s.Blocks)
}

func (p Pair) writeText(w *textWriter) { w.apart(p) }

func (l List) writeText(w *textWriter) {
	outer := w.indent
	for i, item := range l.Items {
		mark := [...]string{Bullets: "- ", Numbers: fmt.Sprint(i+1, ". "), Cautions: "! "}[l.Mark]
		w.prefix, w.indent = outer+mark, outer+strings.Repeat(" ", len(mark))
		item.writeText(w)
		w.owesBlank = w.owesBlank || l.Mark == Numbers
	}
	w.prefix, w.indent = outer, outer
}

func (n Names) writeText(w *textWriter) {
	for _, name := range n {
		if w.prefix == w.indent {
			w.prefix += "  "
		}
		w.line(strings.TrimSpace(name.Text + " " + name.Remark))
	}
}

func (c Code) writeText(w *textWriter) {
	for line := range strings.Lines(c.Text) {
		w.line("  " + strings.TrimSuffix(line, "\n"))
	}
}

// writeText continues the columns that don't fit below, beside the first again.
func (t Table) writeText(w *textWriter) {
	rows := slices.DeleteFunc(slices.Clone(t.Rows), func(row []string) bool { return row == nil })
	if len(rows) == 0 {
		return
	}
	gap := 2
	if t.IsDense {
		gap = 1
	}
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for column, cell := range row {
			widths[column] = max(widths[column], utf8.RuneCountInString(cell))
		}
	}
	for from := 1; from < len(widths); {
		to, used := from+1, widths[0]+gap+widths[from]
		for ; to < len(widths) && (used+gap+widths[to] <= prose.Width || t.isRemark(to, widths)); to++ {
			used += gap + widths[to]
		}
		w.owesBlank = w.owesBlank || from > 1
		for _, row := range rows {
			line := fmt.Sprintf("%-*s", widths[0], row[0])
			for column := from; column < to; column++ {
				width := widths[column]
				if t.isRemark(column, widths) {
					width = -width
				}
				line += fmt.Sprintf("%*s%*s", gap, "", width, row[column])
			}
			w.line(line)
		}
		from = to
	}
}

func (t Table) isRemark(column int, widths []int) bool {
	return t.HasRemarks && column == len(widths)-1
}

func (b Bars) writeText(w *textWriter) { b.table().writeText(w) }
func (Download) writeText(*textWriter) {}
func (*Chart) writeText(*textWriter)   {}
