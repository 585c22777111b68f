package render

import (
	"encoding/csv"
	"fmt"
	"strings"

	"pocketcache/internal/prose"
)

// Inert keeps a spreadsheet from reading a user's text as a formula.
func Inert(text string) string {
	text = prose.Printable(text)
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

// CSV offers rows as a file. A user's text in them must be [Inert].
func CSV(label, name string, rows [][]string) Download {
	var text strings.Builder
	_ = csv.NewWriter(&text).WriteAll(rows) // a builder takes all
	return Download{Label: label, Name: name, Type: "text/csv", Text: text.String()}
}

// Walk visits blocks and all that they hold, in their order.
func Walk(blocks []Block, visit func(Block)) {
	for _, block := range blocks {
		if block != nil {
			visit(block)
		}
		switch b := block.(type) {
		case Group:
			Walk(b, visit)
		case Pair:
			Walk(b, visit)
		case Section:
			Walk(b.Blocks, visit)
		case List:
			Walk(b.Items, visit)
		}
	}
}

// AllNumbers offers every cell of the blocks' tables, bars and charts, as they are shown, with a row for each.
func AllNumbers(blocks []Block) Download {
	rows, title := [][]string{{"table_or_chart", "row", "column", "value"}}, ""
	addTable := func(t Table) {
		for i := 1; i < len(t.Rows); i++ {
			for column := 1; column < len(t.Rows[i]); column++ {
				name := ""
				if t.Rows[0] != nil {
					name = t.Rows[0][column]
				}
				rows = append(rows, []string{Inert(title), Inert(t.Rows[i][0]), Inert(name), Inert(t.Rows[i][column])})
			}
		}
	}
	Walk(blocks, func(block Block) {
		switch b := block.(type) {
		case Section:
			title = b.Title
		case Paragraph:
			if b.Style == Caption {
				title = b.Text
			}
		case Table:
			addTable(b)
		case Bars:
			addTable(b.table())
		case *Chart:
			for _, line := range b.Lines {
				for i, value := range line.Values {
					rows = append(rows, []string{Inert(b.Title + ", " + b.YLabel), Inert(line.Name), b.label(b.Sizes[i]), fmt.Sprint(value)})
				}
			}
		}
	})
	return CSV("Save all numbers on this page as CSV", "pocketcache-page.csv", rows)
}
