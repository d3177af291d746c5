package main

import (
	"bufio"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A curve is one line of a plot, whose points may have labels.
type curve struct {
	name string
	plotter.XYLabels
}

func (c *curve) add(x, y float64, label string) {
	c.XYs, c.Labels = append(c.XYs, plotter.XY{X: x, Y: y}), append(c.Labels, label)
}

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.RGBA{{0x00, 0x72, 0xB2, 0xFF}, {0xD5, 0x5E, 0x00, 0xFF}, {0x00, 0x9E, 0x73, 0xFF}, {0xCC, 0x79, 0xA7, 0xFF}, {0, 0, 0, 0xFF}}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Legend.Top = true
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xE0}, color.Gray{Y: 0xE0}
	p.Add(grid)
	return p
}

func (s *sheet) draw(name string, p *plot.Plot, curves ...curve) error {
	return s.save(name+".svg", func(w *bufio.Writer) error {
		for i, c := range curves {
			line, points, err := plotter.NewLinePoints(c.XYs)
			if err != nil {
				return err
			}
			labels, err := plotter.NewLabels(c.XYLabels)
			if err != nil {
				return err
			}
			line.Color, points.Color, points.Shape = palette[i%len(palette)], palette[i%len(palette)], draw.CircleGlyph{}
			labels.Offset = vg.Point{X: 4, Y: 3}
			p.Add(line, points, labels)
			p.Legend.Add(c.name, line, points)
		}
		picture, err := p.WriterTo(16*vg.Centimeter, 10*vg.Centimeter, "svg")
		if err == nil {
			_, err = picture.WriteTo(w)
		}
		return err
	})
}
