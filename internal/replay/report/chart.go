package report

import (
	"bytes"
	"fmt"
	"html/template"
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
)

// Charts are drawn for a phone's width, and scale up.
const (
	chartWidth, chartHeight = 400, 270
	keyWidth, keyHeight     = 34, 12
	maxSizeTicks            = 7
	maxMarkers              = 16
)

// A look tells a line apart by colour, dashes and marker alike, so that none of them is needed.
type look struct {
	Colour string // a class in report.css
	dashes []vg.Length
	marker draw.GlyphDrawer // nil for none
}

var (
	dashPatterns = [][]vg.Length{nil, {6, 3}, {2, 2}, {8, 2, 2, 2}, {4, 4}}
	markers      = []draw.GlyphDrawer{
		draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{},
	}
	unlimitedLook = look{Colour: "plain", dashes: []vg.Length{1, 3}}
	oracleLook    = look{Colour: "plain", dashes: []vg.Length{10, 4}}
)

// policyLook repeats only after 210 policies, as 6, 5 and 7 share no factor.
func policyLook(n int) look {
	const colours = 6
	return look{fmt.Sprint("colour", n%colours), dashPatterns[n%len(dashPatterns)], markers[n%len(markers)]}
}

// A series is one line of a chart. Its JSON is read by report.js.
type series struct {
	Name    string        `json:"name"`
	Values  []float64     `json:"values"`
	Look    look          `json:"-"`
	Hidden  bool          `json:"-"`
	Drawing template.HTML `json:"-"`
	Key     template.HTML `json:"-"`
}

// A chart plots lines over a logarithmic axis of sizes. Its JSON is read by report.js.
type chart struct {
	ID      string        `json:"id"`
	Title   string        `json:"title"`
	Unit    string        `json:"unit"`
	Labels  []string      `json:"labels"`
	Offsets []float64     `json:"offsets"` // of each size from the left edge
	Lines   []series      `json:"lines"`
	Note    string        `json:"-"`
	Axes    template.HTML `json:"-"`
	Marker  float64       `json:"-"` // the offset of a line that a slider moves, or 0

	mark   int64 // a size to draw a line at, or 0
	yLabel string
	sizes  []int64 // ascending
}

// draw renders the axes and each line apart, so that a script can hide any line.
func (c *chart) draw() {
	p := c.frame()
	var area draw.Canvas
	c.Axes = layer(chartWidth, chartHeight, func(canvas draw.Canvas) {
		canvas = draw.Crop(canvas, 2, -14, 2, -6)
		p.Draw(canvas)
		area = p.DataCanvas(canvas)
		c.drawMark(p, area)
	})
	toX, _ := p.Transforms(&area)
	for _, bytes := range c.sizes {
		c.Labels, c.Offsets = append(c.Labels, size(bytes)), append(c.Offsets, math.Round(float64(toX(float64(bytes)))))
	}
	for i := range c.Lines {
		l := &c.Lines[i]
		curve, points := c.plotters(l)
		l.Drawing = layer(chartWidth, chartHeight, func(canvas draw.Canvas) {
			canvas.Rectangle = area.Rectangle
			curve.Plot(canvas, p)
			points.Plot(canvas, p)
		})
		l.Key = layer(keyWidth, keyHeight, func(canvas draw.Canvas) {
			curve.Thumbnail(&canvas)
			points.Thumbnail(&canvas)
		})
	}
}

func (c *chart) drawMark(p *plot.Plot, area draw.Canvas) {
	if c.mark == 0 {
		return
	}
	toX, _ := p.Transforms(&area)
	x, label := toX(float64(c.mark)), p.X.Label.TextStyle
	area.StrokeLine2(draw.LineStyle{Color: color.Black, Width: 1.5}, x, area.Min.Y, x, area.Max.Y)
	label.XAlign, label.YAlign = draw.XLeft, draw.YBottom
	at := vg.Point{X: x + 5, Y: area.Min.Y + 6}
	if at.X+label.Width(exactSize(c.mark)) > area.Max.X {
		label.XAlign, at.X = draw.XRight, x-5
	}
	area.FillText(label, at, exactSize(c.mark))
}

func (c *chart) frame() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.X.Scale, p.X.Tick.Marker, p.X.Label.Text, p.Y.Label.Text = plot.LogScale{}, plot.TickerFunc(sizeTicks), "cache size", c.yLabel
	const margin = 1.15
	p.X.Min, p.X.Max = float64(c.sizes[0])/margin, float64(c.sizes[len(c.sizes)-1])*margin
	if c.mark > 0 {
		p.X.Min, p.X.Max = min(p.X.Min, float64(c.mark)/margin), max(p.X.Max, float64(c.mark)*margin)
	}
	p.Y.Min, p.Y.Max = 0, 0
	for _, l := range c.Lines {
		p.Y.Min, p.Y.Max = min(p.Y.Min, slices.Min(l.Values)), max(p.Y.Max, slices.Max(l.Values))
	}
	room := max(p.Y.Max-p.Y.Min, 1) / 30
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = p.Y.Min-room, p.Y.Max+room, plot.TickerFunc(roundTicks)
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Padding = 0
		axis.Label.TextStyle.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: 13}
		axis.Tick.Label.Font = axis.Label.TextStyle.Font
		axis.Tick.Length = 4
	}
	if len(c.sizes) == 1 {
		p.X.Tick.Marker = plot.ConstantTicks{{Value: float64(c.sizes[0]), Label: size(c.sizes[0])}}
	}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.NRGBA{A: 45}, color.NRGBA{A: 45}
	p.Add(grid)
	return p
}

func (c *chart) plotters(l *series) (*plotter.Line, *plotter.Scatter) {
	curve := &plotter.Line{LineStyle: draw.LineStyle{Color: color.Black, Width: 1.7, Dashes: l.Look.dashes}}
	points := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: 3, Shape: l.Look.marker}}
	if l.Look.marker == nil && len(c.sizes) == 1 {
		points.Shape = draw.PlusGlyph{}
	}
	for i, bytes := range c.sizes {
		curve.XYs = append(curve.XYs, plotter.XY{X: float64(bytes), Y: l.Values[i]})
		if i%((len(c.sizes)+maxMarkers-1)/maxMarkers) == 0 {
			points.XYs = append(points.XYs, curve.XYs[i])
		}
	}
	return curve, points
}

func sizeTicks(least, most float64) (ticks []plot.Tick) {
	first, last := int(math.Ceil(math.Log2(least))), int(math.Floor(math.Log2(most)))
	if last-first < 1 {
		return []plot.Tick{{Value: least, Label: size(int64(least))}, {Value: most, Label: size(int64(most))}}
	}
	every := (last-first)/(maxSizeTicks-1) + 1
	for power := first; power <= last; power++ {
		tick := plot.Tick{Value: math.Ldexp(1, power)}
		if power%every == 0 {
			tick.Label = size(int64(tick.Value))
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
func layer(width, height vg.Length, paint func(draw.Canvas)) template.HTML {
	canvas := vgsvg.New(width, height)
	paint(draw.New(canvas))
	var svg bytes.Buffer
	_, _ = canvas.WriteTo(&svg) // a buffer takes everything
	return template.HTML(strings.NewReplacer("#000000", "currentColor", "Liberation Sans", "Liberation Sans,Arial,sans-serif").
		Replace(string(svgBody.FindSubmatch(svg.Bytes())[1])))
}
