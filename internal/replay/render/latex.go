package render

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"pocketcache/internal/prose"
)

// latexColumns is how many columns of figures fit a page's width, beside the first.
const latexColumns = 12

var latexEscapes = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`, "[", "{[}", "*", "{*}",
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", `\textless{}`, ">", `\textgreater{}`, "|", `\textbar{}`,
	"†", `\dag{}`, "‡", `\ddag{}`,
)

var leadingMinus = regexp.MustCompile(`(^| )-(\d)`)

func escapeLaTeX(text string) string {
	return leadingMinus.ReplaceAllString(latexEscapes.Replace(prose.Printable(text)), "$1$$-$$$2")
}

// LaTeX gives each table as a float that needs no package. A notice goes into every caption, and other text becomes comments.
func (d *Document) LaTeX() string {
	var out strings.Builder
	var notice, caption string
	Walk(d.Blocks, func(block Block) {
		switch b := block.(type) {
		case Paragraph:
			switch b.Style {
			case Caption:
				caption = b.Text
				return
			case Notice:
				notice = b.Text
			}
			if b.Text != "" {
				out.WriteString(prose.Wrap(prose.Printable(b.Text), "% ", "% "))
			}
		case Table:
			fmt.Fprintf(&out, "\\begin{table}\n\\centering\\small\\setlength{\\tabcolsep}{3pt}\n\\caption{%s}\\smallskip\n%s\\end{table}\n",
				escapeLaTeX(strings.TrimSpace(caption+". "+notice)), b.latex())
		}
	})
	return out.String()
}

// latex continues the columns that don't fit below, beside the first again.
func (t Table) latex() string {
	var parts []string
	for from, width := 1, len(t.Rows[len(t.Rows)-1]); from < width; from += latexColumns {
		to := min(from+latexColumns, width)
		lines := []string{`\begin{tabular}{l` + strings.Repeat("r", to-from) + "}", `\hline`}
		for i, row := range t.Rows {
			if row == nil {
				continue
			}
			cells := slices.Concat(row[:1], row[from:to])
			for column, cell := range cells {
				cells[column] = escapeLaTeX(strings.TrimSpace(cell))
			}
			lines = append(lines, strings.Join(cells, " & ")+` \\`)
			if i == 0 {
				lines = append(lines, `\hline`)
			}
		}
		parts = append(parts, strings.Join(append(lines, `\hline`, `\end{tabular}`), "\n")+"\n")
	}
	return strings.Join(parts, "\\par\\medskip\n")
}
