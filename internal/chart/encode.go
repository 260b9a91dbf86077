package chart

import (
	"bytes"
	"fmt"
	"html"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// CheckName returns the error that [Chart.Encode] would give for the file's
// name, so that a command can refuse it before doing any work.
func CheckName(file string) error {
	if ext := strings.ToLower(filepath.Ext(file)); ext != ".svg" && ext != ".png" {
		return fmt.Errorf("cannot tell the format of the picture %q: end its name with .svg or .png", file)
	}
	return nil
}

// Encode returns the content for a file of the given name, which ends in .svg or .png.
func (c Chart) Encode(file string) ([]byte, error) {
	if err := CheckName(file); err != nil {
		return nil, err
	}
	if strings.EqualFold(filepath.Ext(file), ".png") {
		return c.png()
	}
	return c.SVG()
}

// SVG returns one svg element, which serves as a file or inside an HTML page.
// All its text is escaped, and it has no id, script or link.
func (c Chart) SVG() ([]byte, error) {
	l, err := c.layOut()
	if err != nil {
		return nil, err
	}
	canvas := vgsvg.New(l.width, l.height)
	l.draw(draw.New(canvas))
	var doc bytes.Buffer
	if _, err := canvas.WriteTo(&doc); err != nil {
		return nil, err
	}
	// vgsvg's own opening is an XML prologue, which HTML does not allow. Its one
	// font gets fallbacks of the same metrics.
	_, body, _ := strings.Cut(doc.String(), "<g ")
	body = strings.ReplaceAll(body, `style="font-family:Liberation Sans;font-variant:normal;`, `style="`)
	body = strings.ReplaceAll(body, `font-style:normal;`+"font-size", "font-size")
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g" role="img" aria-label="%[3]s"`+
		` font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linejoin="round">`+"\n<g %[4]s",
		float64(l.width), float64(l.height), html.EscapeString(c.describe()), body), nil
}

// png draws two pixels to each CSS pixel.
func (c Chart) png() ([]byte, error) {
	l, err := c.layOut()
	if err != nil {
		return nil, err
	}
	canvas := vgimg.NewWith(vgimg.UseWH(l.width, l.height), vgimg.UseDPI(2*72))
	l.draw(draw.New(canvas))
	var out bytes.Buffer
	_, err = vgimg.PngCanvas{Canvas: canvas}.WriteTo(&out)
	return out.Bytes(), err
}

// describe returns what a screen reader says for the picture.
func (c Chart) describe() string {
	var ys []string
	for _, p := range c.Panels {
		ys = append(ys, p.Y.Label)
	}
	return printable(strings.TrimPrefix(c.Title+": "+strings.Join(ys, " and ")+" against "+c.X.Label, ": "))
}
