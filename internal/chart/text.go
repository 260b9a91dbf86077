package chart

import (
	"image/color"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes of type, in pixels.
const titleSize, labelSize, tickSize = 16, 13, 12

func typeface(size vg.Length, c color.Color) text.Style {
	return text.Style{
		Color: c, Font: font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: text.Plain{Fonts: font.DefaultCache},
	}
}

// printable replaces what XML forbids or a line of text cannot hold.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case !unicode.IsGraphic(r):
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// shorten cuts s to fit the width, and marks the cut.
func shorten(s string, style text.Style, width vg.Length) string {
	s = printable(s)
	if style.Width(s) <= width {
		return s
	}
	kept := []rune(s)
	kept = kept[:min(len(kept), int(width/2))] // no letter is narrower than 2 pixels
	for len(kept) > 0 && style.Width(string(kept)+"…") > width {
		kept = kept[:len(kept)-1]
	}
	return string(kept) + "…"
}

// paragraph returns s as a block, broken into lines at its spaces.
func paragraph(s string, style text.Style, width vg.Length, align text.XAlignment) block {
	var lines []string
	for word := range strings.FieldsSeq(printable(s)) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, shorten(word, style, width))
		}
	}
	leading := style.Font.Size + 5
	style.XAlign = align
	return block{leading * vg.Length(len(lines)), func(c draw.Canvas) {
		for i, line := range lines {
			c.FillText(style, vg.Point{X: c.X(-float64(align)), Y: c.Max.Y - leading*vg.Length(i+1) + 4}, line)
		}
	}}
}

// entry is one item of a legend.
type entry struct {
	name string
	look plot.Thumbnailer
}

// legend flows its entries into rows. gonum's own legend is one column drawn
// over the data.
func legend(entries []entry, width vg.Length) block {
	const sample, gap, leading = 34, 16, 19
	style := typeface(labelSize, ink)
	at := make([]vg.Point, len(entries))
	var next vg.Point
	for i := range entries {
		entries[i].name = shorten(entries[i].name, style, width-sample-6)
		w := sample + 6 + style.Width(entries[i].name)
		if next.X > 0 && next.X+w > width {
			next = vg.Point{Y: next.Y - leading}
		}
		at[i] = next
		next.X += w + gap
	}
	if len(entries) == 0 {
		return space(0)
	}
	return block{leading - next.Y + 6, func(c draw.Canvas) {
		for i, e := range entries {
			corner := vg.Point{X: c.Min.X, Y: c.Max.Y - leading}.Add(at[i])
			e.look.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: vg.Rectangle{Min: corner, Max: corner.Add(vg.Point{X: sample, Y: leading})}})
			c.FillText(style, corner.Add(vg.Point{X: sample + 6, Y: 5}), e.name)
		}
	}}
}
