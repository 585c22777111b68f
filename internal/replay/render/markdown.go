package render

import (
	"fmt"
	"html"
	"regexp"
	"slices"
	"strings"

	"pocketcache/internal/prose"
)

// Markdown lays the document out for a pull request's comment, without its charts.
func (d *Document) Markdown() string {
	return "### " + escapeMarkdown(d.Title) + "\n\n" + Group(d.Blocks).markdown() + "\n"
}

// markdownMark is what could start markup, a link, a mention or a formula.
var markdownMark = regexp.MustCompile("[][\\\\`*_<>|~&#@$!]|^[-+=]")

func escapeMarkdown(text string) string {
	return markdownMark.ReplaceAllString(prose.Printable(text), `\$0`)
}

func inlineMarkdown(text string) string {
	parts := spans(text)
	for i, part := range parts {
		parts[i] = escapeMarkdown(part)
		if i%2 == 1 && part != "" {
			parts[i] = "`" + prose.Printable(part) + "`"
		}
	}
	return strings.Join(parts, "")
}

func (p Paragraph) markdown() string {
	switch {
	case p.Text == "" || p.Style == Headline:
		return ""
	case p.Style == Notice || p.Style == Caption:
		return "**" + inlineMarkdown(p.Text) + "**"
	}
	return inlineMarkdown(p.Text)
}

func (g Group) markdown() string {
	var parts []string
	for _, b := range g {
		if b != nil {
			parts = append(parts, b.markdown())
		}
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), "\n\n")
}

func (s Section) markdown() string {
	body := Group(s.Blocks).markdown()
	switch {
	case s.IsFolded:
		return "<details><summary>" + html.EscapeString(prose.Printable(s.Title)) + "</summary>\n\n" + body + "\n\n</details>"
	case s.Title != "":
		return "#### " + escapeMarkdown(s.Title) + "\n\n" + body
	}
	return body
}

func (p Pair) markdown() string { return Group(p).markdown() }

func (l List) markdown() string {
	var items []string
	for i, item := range l.Items {
		mark := "- "
		if l.Mark == Numbers {
			mark = fmt.Sprint(i+1, ". ")
		}
		const indent = "    "
		lines := strings.ReplaceAll(item.markdown(), "\n", "\n"+indent)
		items = append(items, fmt.Sprintf("%-*s", len(indent), mark)+strings.ReplaceAll(lines, indent+"\n", "\n"))
	}
	return strings.Join(items, "\n")
}

func (n Names) markdown() string {
	var lines []string
	for _, name := range n {
		line := escapeMarkdown(name.Remark)
		if name.Text != "" {
			line = strings.TrimSpace(inlineMarkdown(Quote(name.Text)) + " " + line)
		}
		lines = append(lines, "- "+line)
	}
	return strings.Join(lines, "\n")
}

func (c Code) markdown() string {
	if c.Text == "" {
		return ""
	}
	fence := "```"
	for strings.Contains(c.Text, fence) {
		fence += "`"
	}
	return fence + "\n" + strings.TrimSuffix(c.Text, "\n") + "\n" + fence
}

func (t Table) markdown() string {
	if len(t.Rows) < 2 {
		return ""
	}
	columns := len(t.Rows[1])
	var lines []string
	for _, row := range t.Rows {
		cells := make([]string, columns)
		for i, cell := range row {
			cells[i] = escapeMarkdown(cell)
		}
		lines = append(lines, "| "+strings.Join(cells, " | ")+" |")
	}
	rule := "|---" + strings.Repeat("|--:", columns-1) + "|"
	if t.HasRemarks {
		rule = strings.TrimSuffix(rule, ":|") + "-|"
	}
	return strings.Join(slices.Insert(lines, 1, rule), "\n")
}

func (b Bars) markdown() string   { return b.table().markdown() }
func (Download) markdown() string { return "" }
func (*Chart) markdown() string   { return "" }
