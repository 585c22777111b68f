package render

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A figure is as wide as one of a paper's two columns, so that its text need not shrink. All lengths are points.
const (
	figureWidth, panelHeight = 240, 135
	figureFontSize, rowPitch = 8, 10.5
	figureMargin, sampleLine = 3, 24
	figureDPI                = 300
)

// inks are dark enough to print in grey, where dashes and markers tell the lines apart.
var inks = map[string]color.RGBA{
	"plain": {A: 255}, "colour0": {0, 84, 166, 255}, "colour1": {196, 78, 0, 255}, "colour2": {0, 120, 84, 255},
	"colour3": {158, 54, 124, 255}, "colour4": {40, 40, 40, 255}, "colour5": {134, 104, 0, 255},
}

// A Figure is charts for a paper, one above another. They have the same lines, and share the first one's key. Its texts are ASCII.
type Figure struct {
	Notice string // must not be overlooked; may be ""
	Panels []*Chart
	Notes  []string // short lines
}

var canvases = map[string]func(height vg.Length) vg.CanvasWriterTo{
	".svg": func(height vg.Length) vg.CanvasWriterTo { return vgsvg.New(figureWidth, height) },
	".pdf": func(height vg.Length) vg.CanvasWriterTo { return vgpdf.New(figureWidth, height) },
	".png": func(height vg.Length) vg.CanvasWriterTo {
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(figureWidth, height), vgimg.UseDPI(figureDPI))}
	},
}

// IsFigureName reports whether a file's name ends as an SVG's, a PDF's or a PNG's does.
func IsFigureName(name string) bool { return canvases[strings.ToLower(filepath.Ext(name))] != nil }

// Write draws the figure in the format that its name ends in.
func (f *Figure) Write(w io.Writer, name string) error {
	if !IsFigureName(name) {
		return fmt.Errorf("%s: a figure's name must end in .svg, .pdf or .png", name)
	}
	plots := make([][]*plot.Plot, len(f.Panels))
	for i, panel := range f.Panels {
		plots[i] = []*plot.Plot{panel.forPrint()}
		if i < len(f.Panels)-1 {
			plots[i][0].X.Label.Text = ""
		}
	}
	style := plots[0][0].Y.Tick.Label
	style.XAlign, style.YAlign = draw.XLeft, draw.YCenter
	keyColumns, lines := f.keyColumns(style), len(f.Panels[0].Lines)
	above := vg.Length(figureMargin)
	if f.Notice != "" {
		above += rowPitch
	}
	below := vg.Length((lines+keyColumns-1)/keyColumns+len(f.Notes))*rowPitch + 2*figureMargin
	out := canvases[strings.ToLower(filepath.Ext(name))](above + vg.Length(len(f.Panels))*panelHeight + below)
	page := draw.New(out)
	page.FillPolygon(color.White, []vg.Point{page.Min, {X: page.Max.X}, page.Max, {Y: page.Max.Y}})
	page.FillText(style, vg.Point{X: figureMargin, Y: page.Max.Y - above/2}, f.Notice)
	areas := plot.Align(plots, draw.Tiles{Rows: len(plots), Cols: 1, PadY: figureMargin}, draw.Crop(page, figureMargin, -figureMargin, below, -above))
	for i := range plots {
		plots[i][0].Draw(areas[i][0])
	}
	f.drawKey(page, style, keyColumns, below-figureMargin)
	_, err := out.WriteTo(w)
	return err
}

// keyColumns returns how many names fit side by side.
func (f *Figure) keyColumns(style text.Style) int {
	var widest vg.Length
	for _, line := range f.Panels[0].Lines {
		widest = max(widest, style.Width(line.Name))
	}
	return max(int((figureWidth-figureMargin)/(sampleLine+widest+3*figureMargin)), 1)
}

// drawKey also writes the notes.
func (f *Figure) drawKey(page draw.Canvas, style text.Style, columns int, top vg.Length) {
	chart, at := f.Panels[0], vg.Point{}
	for i := range chart.Lines {
		at.X = figureMargin + vg.Length(i%columns)*(figureWidth-figureMargin)/vg.Length(columns)
		at.Y = top - (vg.Length(i/columns)+0.5)*rowPitch
		sample := page
		sample.Rectangle = vg.Rectangle{Min: at.Sub(vg.Point{Y: rowPitch / 2}), Max: at.Add(vg.Point{X: sampleLine, Y: rowPitch / 2})}
		curve, points := chart.printPlotters(&chart.Lines[i])
		curve.Thumbnail(&sample)
		points.Thumbnail(&sample)
		page.FillText(style, at.Add(vg.Point{X: sampleLine + figureMargin}), chart.Lines[i].Name)
	}
	for i, note := range f.Notes {
		page.FillText(style, vg.Point{X: figureMargin, Y: at.Y - vg.Length(i+1)*rowPitch}, note)
	}
}

// forPrint spends the little height that there is on the values, and need not start at zero.
func (c *Chart) forPrint() *plot.Plot {
	p := c.frame(figureFontSize, c.extent(c.Lines[0].Values[0]))
	// Lines with bars stand a little apart, or the bars would hide each other.
	const shareOfAxis, mostSpread = 0.007, 1.25
	apart := min(math.Pow(p.X.Max/p.X.Min, shareOfAxis), math.Pow(mostSpread, 1/float64(len(c.Lines))))
	for i := range c.Lines {
		curve, points := c.printPlotters(&c.Lines[i])
		if c.Lines[i].Intervals != nil {
			factor := math.Pow(apart, float64(i)-float64(len(c.Lines)-1)/2)
			shift(curve.XYs, factor)
			shift(points.XYs, factor)
			p.Add(errorBars(curve, c.Lines[i].Intervals))
		}
		p.Add(curve, points)
	}
	return p
}

func shift(points plotter.XYs, factor float64) {
	for i := range points {
		points[i].X *= factor
	}
}

func (c *Chart) printPlotters(l *Line) (*plotter.Line, *plotter.Scatter) {
	curve, points := c.plotters(l)
	curve.Color, curve.Width = inks[l.Look.colour], 0.9
	points.Color, points.Radius = curve.Color, 2
	return curve, points
}

func errorBars(curve *plotter.Line, intervals []Interval) *plotter.YErrorBars {
	bars := &plotter.YErrorBars{LineStyle: draw.LineStyle{Color: curve.Color, Width: 0.6}, CapWidth: 4}
	for i, around := range intervals {
		if around.Low < around.High {
			// A bar is drawn from its middle, since a bootstrap's interval need not hold the value.
			half := (around.High - around.Low) / 2
			bars.XYs = append(bars.XYs, plotter.XY{X: curve.XYs[i].X, Y: around.Low + half})
			bars.YErrors = append(bars.YErrors, struct{ Low, High float64 }{half, half})
		}
	}
	return bars
}
