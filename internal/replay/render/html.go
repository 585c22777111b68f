package render

import (
	_ "embed" // the page's style and script
	"encoding/json"
	"fmt"
	"html"
	"slices"
	"strings"

	"pocketcache/internal/prose"
)

var (
	//go:embed page.css
	pageStyle string
	//go:embed page.js
	pageScript string
)

const pageHead = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
`

// HTML makes one page that holds everything it needs.
func (d *Document) HTML() string {
	w := &htmlWriter{Charts: []*chartData{}, Downloads: []Download{}}
	w.markup(pageHead+"<title>%s A pocketcache report</title>\n<style>", d.Title)
	w.page.WriteString(pageStyle)
	w.markup("</style>\n</head>\n<body>\n<main>\n<h1>%s</h1>\n", d.Title)
	Group(d.Blocks).html(w)
	data, _ := json.Marshal(w) // it escapes whatever could end the element, and a chart's values are finite
	fmt.Fprintf(&w.page, "</main>\n<script id=\"data\" type=\"application/json\">%s</script>\n<script>%s</script>\n</body>\n</html>\n", data, pageScript)
	return w.page.String()
}

// An htmlWriter's JSON is read by page.js.
type htmlWriter struct {
	page      strings.Builder
	Charts    []*chartData `json:"charts"`
	Downloads []Download   `json:"downloads"`
}

// markup writes HTML of our own, and in place of each %s a text.
func (w *htmlWriter) markup(format string, texts ...string) {
	for _, text := range texts {
		before, after, _ := strings.Cut(format, "%s")
		w.page.WriteString(before + html.EscapeString(text))
		format = after
	}
	w.page.WriteString(format)
}

// open starts an element. Its id and class may be "".
func (w *htmlWriter) open(tag, id, class string) {
	w.markup("<" + tag)
	if id != "" {
		w.markup(` id="%s"`, id)
	}
	if class != "" {
		w.markup(` class="%s"`, class)
	}
	w.markup(">")
}

func (p Paragraph) html(w *htmlWriter) {
	if p.Text == "" {
		return
	}
	w.open("p", "", string(p.Style))
	for i, part := range spans(prose.Printable(p.Text)) {
		w.markup([]string{"%s", "<code>%s</code>"}[i%2], part)
	}
	w.markup("</p>\n")
}

func (g Group) html(w *htmlWriter) {
	for _, b := range g {
		if b != nil {
			b.html(w)
		}
	}
}

func (s Section) html(w *htmlWriter) {
	tag, heading := "section", "h2"
	if s.IsFolded {
		tag, heading = "details", "summary"
	}
	w.open(tag, s.ID, "")
	if s.Title != "" {
		w.markup("<"+heading+">%s</"+heading+">\n", s.Title)
	}
	Group(s.Blocks).html(w)
	w.markup("</" + tag + ">\n")
}

func (p Pair) html(w *htmlWriter) {
	w.markup(`<div class="pair">`)
	for _, b := range p {
		w.markup("<div>")
		Group{b}.html(w)
		w.markup("</div>")
	}
	w.markup("</div>\n")
}

func (l List) html(w *htmlWriter) {
	if len(l.Items) == 0 {
		return
	}
	tag := [...]string{Bullets: "ul", Numbers: "ol", Cautions: "ul"}[l.Mark]
	w.open(tag, "", [...]string{Cautions: "cautions"}[l.Mark])
	for _, item := range l.Items {
		w.markup("<li>")
		item.html(w)
		w.markup("</li>")
	}
	w.markup("</" + tag + ">\n")
}

func (n Names) html(w *htmlWriter) {
	for _, name := range n {
		w.markup(`<p class="name"><code>%s</code> %s</p>`+"\n", prose.Printable(name.Text), name.Remark)
	}
}

func (c Code) html(w *htmlWriter) {
	if c.Text != "" {
		w.open("pre", c.ID, "")
		w.markup("%s</pre>\n", c.Text)
	}
}

// html gives each cell its column's name, by which a narrow screen shows a row of names as a card.
func (t Table) html(w *htmlWriter) {
	if len(t.Rows) < 2 {
		return
	}
	header, classes := t.Rows[0], "scroll"
	if t.HasRemarks {
		classes += " remarks"
	}
	if t.HasNames {
		classes += " names"
	}
	if header == nil {
		classes += " facts"
	}
	w.open("div", t.ID, classes)
	w.markup("<table>")
	if header != nil {
		w.markup("<tr>"+strings.Repeat(`<th scope="col">%s</th>`, len(header))+"</tr>\n", header...)
	}
	for _, row := range t.Rows[1:] {
		w.markup(`<tr><th scope="row">%s</th>`, prose.Printable(row[0]))
		for i, cell := range row[1:] {
			if t.HasNames {
				w.markup(`<td data-column="%s">%s</td>`, header[i+1], cell)
			} else {
				w.markup("<td>%s</td>", cell)
			}
		}
		w.markup("</tr>\n")
	}
	w.markup("</table></div>\n")
}

func (b Bars) html(w *htmlWriter) {
	w.markup(`<table class="bars">`)
	for _, bar := range b {
		class, percent := "", Percent(bar.Percent/100)
		if bar.IsStriped {
			class = "striped"
		}
		w.markup(`<tr><th scope="row">%s</th><td>%s</td><td><div class="%s" style="width: %s%"></div></td></tr>`+"\n", bar.Label, percent, class, percent)
	}
	w.markup("</table>\n")
}

func (d Download) html(w *htmlWriter) {
	w.Downloads = append(w.Downloads, d)
	w.markup(`<p><button class="download" type="button">%s</button></p>`+"\n", d.Label)
}

func (c *Chart) html(w *htmlWriter) {
	if c == nil || len(c.Sizes) == 0 || slices.ContainsFunc(c.Lines, func(l Line) bool { return len(l.Values) != len(c.Sizes) }) {
		return
	}
	drawn := c.draw()
	w.Charts = append(w.Charts, drawn)
	w.markup(`<figure id="%s"><figcaption><h3>%s</h3><button class="save" type="button">Save SVG</button></figcaption>`, c.ID, c.Title)
	w.markup(`<div class="plot"><svg viewBox="0 0 400 270" role="img" tabindex="0" aria-label="%s by cache size"><g class="axes">`, c.Title)
	w.page.WriteString(drawn.axes + "</g>\n")
	for i, line := range c.Lines {
		w.open("g", "", "line "+line.Look.colour+map[bool]string{true: " off"}[line.IsHidden])
		w.page.WriteString(drawn.drawings[i] + "</g>\n")
	}
	w.markup(`<line class="marker off" y1="6" y2="232"/><line class="cursor off" y1="6" y2="232"/></svg>`)
	w.markup(`<div class="values off" role="status"></div></div><div class="keys">`)
	for i, line := range c.Lines {
		w.markup(`<button type="button" aria-pressed="%s"><svg class="%s" viewBox="0 0 34 12" aria-hidden="true">`, fmt.Sprint(!line.IsHidden), line.Look.colour)
		w.page.WriteString(drawn.keys[i])
		w.markup("</svg>%s</button>", line.Name)
	}
	w.markup("</div>")
	if c.SliderTable != "" {
		w.markup(`<label id="slider" class="off">Try another size <input type="range" min="0"><output></output></label>`)
	}
	Paragraph{c.Note, Note}.html(w)
	w.markup("</figure>\n")
}
