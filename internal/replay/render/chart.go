package render

import (
	"bytes"
	"fmt"
	"image/color"
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"pocketcache/internal/bytesize"
)

// Charts are drawn for a phone's width, and scale up.
const (
	chartWidth, chartHeight = 400, 270
	keyWidth, keyHeight     = 34, 12
	pageFontSize            = 13
	maxSizeTicks            = 7
	maxMarkers              = 16
)

// A Look tells a line apart by colour, dashes and marker alike, so that none of them is needed.
type Look struct {
	colour string // a class in page.css, and a key of inks
	dashes []vg.Length
	marker draw.GlyphDrawer // nil for none
}

var (
	dashPatterns = [][]vg.Length{nil, {6, 3}, {2, 2}, {8, 2, 2, 2}, {4, 4}}
	markers      = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{},
	}
)

// These are for lines that others are measured against.
var (
	Dotted = Look{colour: "plain", dashes: []vg.Length{1, 3}}
	Dashed = Look{colour: "plain", dashes: []vg.Length{10, 4}}
)

// NthLook repeats only after 210 lines, as 6, 5 and 7 share no factor.
func NthLook(n int) Look {
	const colours = 6
	return Look{fmt.Sprint("colour", n%colours), dashPatterns[n%len(dashPatterns)], markers[n%len(markers)]}
}

// A Line is a value at each of a chart's sizes. Its JSON is read by page.js.
type Line struct {
	Name     string    `json:"name"`
	Values   []float64 `json:"values"`
	Look     Look      `json:"-"`
	IsHidden bool      `json:"-"` // until it is asked for
	// Intervals, if any, lie around the values. Only a [Figure] shows them.
	Intervals []Interval `json:"-"`
}

// An Interval is a range of values.
type Interval struct{ Low, High float64 }

// A Chart plots lines over a logarithmic axis of sizes. Only HTML and a [Figure] show it.
type Chart struct {
	ID, Title, Note string
	Unit, YLabel    string
	Sizes           []int64 // ascending
	InEntries       bool    // they are counts, not bytes
	Lines           []Line
	Mark            int64 // a size to draw a line at, or 0
	// SliderTable, if not "", is the id of a table with a row for each size. A slider then moves the mark over them.
	SliderTable string
}

// chartData is a drawn chart. Its JSON is read by page.js.
type chartData struct {
	ID      string    `json:"id"`
	Title   string    `json:"title"`
	Unit    string    `json:"unit"`
	Labels  []string  `json:"labels"`
	Offsets []float64 `json:"offsets"` // of each size from the left edge
	Lines   []Line    `json:"lines"`
	Table   string    `json:"table"`
	Marked  int       `json:"marked"` // the index of the size that a slider starts at

	axes           string
	drawings, keys []string // by line
}

func (c *Chart) label(size int64) string {
	if c.InEntries {
		return fmt.Sprint(size)
	}
	return bytesize.Format(size)
}

// draw renders the axes and each line apart, so that a script can hide any line.
func (c *Chart) draw() *chartData {
	p := c.frame(pageFontSize, c.extent(0))
	drawn := &chartData{ID: c.ID, Title: c.Title, Unit: c.Unit, Lines: c.Lines, Table: c.SliderTable, Marked: max(slices.Index(c.Sizes, c.Mark), 0)}
	var area draw.Canvas
	drawn.axes = layer(chartWidth, chartHeight, func(canvas draw.Canvas) {
		canvas = draw.Crop(canvas, 2, -14, 2, -6)
		p.Draw(canvas)
		area = p.DataCanvas(canvas)
		c.drawMark(p, area)
	})
	toX, _ := p.Transforms(&area)
	for _, size := range c.Sizes {
		drawn.Labels = append(drawn.Labels, c.label(size))
		drawn.Offsets = append(drawn.Offsets, math.Round(float64(toX(float64(size)))))
	}
	for i := range c.Lines {
		curve, points := c.plotters(&c.Lines[i])
		drawn.drawings = append(drawn.drawings, layer(chartWidth, chartHeight, func(canvas draw.Canvas) {
			canvas.Rectangle = area.Rectangle
			curve.Plot(canvas, p)
			points.Plot(canvas, p)
		}))
		drawn.keys = append(drawn.keys, layer(keyWidth, keyHeight, func(canvas draw.Canvas) {
			curve.Thumbnail(&canvas)
			points.Thumbnail(&canvas)
		}))
	}
	return drawn
}

func (c *Chart) drawMark(p *plot.Plot, area draw.Canvas) {
	if c.Mark == 0 || c.SliderTable != "" {
		return
	}
	text := ExactSize(c.Mark)
	if c.InEntries {
		text = c.label(c.Mark)
	}
	toX, _ := p.Transforms(&area)
	x, label := toX(float64(c.Mark)), p.X.Label.TextStyle
	area.StrokeLine2(draw.LineStyle{Color: color.Black, Width: 1.5}, x, area.Min.Y, x, area.Max.Y)
	label.XAlign, label.YAlign = draw.XLeft, draw.YBottom
	at := vg.Point{X: x + 5, Y: area.Min.Y + 6}
	if at.X+label.Width(text) > area.Max.X {
		label.XAlign, at.X = draw.XRight, x-5
	}
	area.FillText(label, at, text)
}

// extent covers all values and intervals, and the given value.
func (c *Chart) extent(value float64) Interval {
	all := Interval{value, value}
	for _, l := range c.Lines {
		all = Interval{min(all.Low, slices.Min(l.Values)), max(all.High, slices.Max(l.Values))}
		for _, around := range l.Intervals {
			all = Interval{min(all.Low, around.Low), max(all.High, around.High)}
		}
	}
	return all
}

func (c *Chart) frame(fontSize vg.Length, values Interval) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Scale, p.X.Tick.Marker, p.X.Label.Text, p.Y.Label.Text = plot.LogScale{}, plot.TickerFunc(c.sizeTicks), "cache size", c.YLabel
	if c.InEntries {
		p.X.Label.Text = "entries"
	}
	const margin = 1.15
	p.X.Min, p.X.Max = float64(c.Sizes[0])/margin, float64(c.Sizes[len(c.Sizes)-1])*margin
	if c.Mark > 0 {
		p.X.Min, p.X.Max = min(p.X.Min, float64(c.Mark)/margin), max(p.X.Max, float64(c.Mark)*margin)
	}
	room := max(values.High-values.Low, 1) / 30
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = values.Low-room, values.High+room, plot.TickerFunc(roundTicks)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Padding = 0
		axis.Label.TextStyle.Font = sansFont(fontSize)
		axis.Tick.Label.Font = axis.Label.TextStyle.Font
		axis.Tick.Length = 4
	}
	if len(c.Sizes) == 1 {
		p.X.Tick.Marker = plot.ConstantTicks{{Value: float64(c.Sizes[0]), Label: c.label(c.Sizes[0])}}
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.NRGBA{A: 45}, color.NRGBA{A: 45}
	p.Add(grid)
	return p
}

func sansFont(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func (c *Chart) plotters(l *Line) (*plotter.Line, *plotter.Scatter) {
	curve := &plotter.Line{LineStyle: draw.LineStyle{Color: color.Black, Width: 1.7, Dashes: l.Look.dashes}}
	points := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: 3, Shape: l.Look.marker}}
	if l.Look.marker == nil && len(c.Sizes) == 1 {
		points.Shape = draw.PlusGlyph{}
	}
	for i, bytes := range c.Sizes {
		curve.XYs = append(curve.XYs, plotter.XY{X: float64(bytes), Y: l.Values[i]})
		if i%((len(c.Sizes)+maxMarkers-1)/maxMarkers) == 0 {
			points.XYs = append(points.XYs, curve.XYs[i])
		}
	}
	return curve, points
}

func (c *Chart) sizeTicks(least, most float64) (ticks []plot.Tick) {
	first, last := int(math.Ceil(math.Log2(least))), int(math.Floor(math.Log2(most)))
	if last-first < 1 {
		return []plot.Tick{{Value: least, Label: c.label(int64(least))}, {Value: most, Label: c.label(int64(most))}}
	}
	every := (last-first)/(maxSizeTicks-1) + 1
	for power := first; power <= last; power++ {
		tick := plot.Tick{Value: math.Ldexp(1, power)}
		if power%every == 0 {
			tick.Label = c.label(int64(tick.Value))
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

// roundTicks steps by 1, 2 or 5 times a power of ten, so that 0 always has a line.
func roundTicks(least, most float64) (ticks []plot.Tick) {
	const mostTicks = 7
	step := math.Pow(10, math.Floor(math.Log10((most-least)/mostTicks)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (most-least)/step > mostTicks {
			step *= factor
		}
	}
	for n := int(math.Ceil(least / step)); float64(n)*step <= most; n++ {
		ticks = append(ticks, plot.Tick{Value: float64(n) * step, Label: fmt.Sprintf("%.4g", float64(n)*step)})
	}
	return ticks
}

var svgBody = regexp.MustCompile(`(?s)<svg[^>]*>(.*)</svg>`)

// layer returns a drawing's elements with black left to the page's colours. No text of a user's is ever drawn.
func layer(width, height vg.Length, paint func(draw.Canvas)) string {
	canvas := vgsvg.New(width, height)
	paint(draw.New(canvas))
	var svg bytes.Buffer
	_, _ = canvas.WriteTo(&svg) // a buffer takes everything
	return strings.NewReplacer("#000000", "currentColor", "Liberation Sans", "Liberation Sans,Arial,sans-serif").
		Replace(string(svgBody.FindSubmatch(svg.Bytes())[1]))
}
