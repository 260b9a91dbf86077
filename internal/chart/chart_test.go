package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/plot/vg"
)

func oneSeries(x, y Axis, xs, ys []float64) Chart {
	return Chart{X: x, Panels: []Panel{{Y: y, Series: []Series{{Name: "series", X: xs, Y: ys}}}}}
}

// texts parses the chart's SVG as strict XML and returns its text.
func texts(t *testing.T, c Chart) []string {
	t.Helper()
	svg, err := c.SVG()
	if err != nil {
		t.Fatal(err)
	}
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Errorf("a coordinate is not finite:\n%s", svg)
	}
	var found []string
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		}
		switch token := token.(type) {
		case nil:
			t.Fatal(err)
		case xml.ProcInst:
			t.Error("HTML allows no XML prologue")
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("unexpected element %s", token.Name.Local)
			}
		case xml.CharData:
			if s := strings.TrimSpace(string(token)); s != "" {
				found = append(found, s)
			}
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const name = `<script>"a"&b</script>`
	c := oneSeries(Axis{Label: name, Names: []string{"<b>", "bell\a\xff"}}, Axis{Label: name}, []float64{0, 1}, []float64{1, 2})
	c.Title, c.Subtitle, c.Panels[0].Series[0].Name = name, name, name
	found := texts(t, c)
	if n := strings.Count(strings.Join(found, "\n"), name); n != 5 || !slices.Contains(found, "<b>") {
		t.Errorf("the name appears %d times, want 5, in %q", n, found)
	}
}

func TestAwkwardDataIsDrawn(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for name, values := range map[string][]float64{
		"one point": {3}, "constant": {5, 5, 5}, "rounding": {1, 1 + 2e-16, 1}, "gaps": {1, nan, 2, inf, 3, -inf},
		"zero and below": {0, -1, 1, 10}, "huge": {-1e300, 1e300, math.MaxFloat64}, "tiny": {1e-300, 2e-300, 5e-324},
		"far from zero": {1e15, 1e15 + 2000}, "nearly constant": {1e6, 1e6 + 1e-5},
	} {
		for unit := Plain; unit <= Date; unit++ {
			for _, log := range []bool{false, true} {
				axis := Axis{Unit: unit, Log: log}
				if found := texts(t, oneSeries(axis, axis, values, values)); len(found) < 3 {
					t.Errorf("%s on %+v: an axis has no label: %q", name, axis, found)
				}
			}
		}
	}
}

func TestOmittedPointsAreCounted(t *testing.T) {
	found := texts(t, oneSeries(Axis{}, Axis{Log: true}, []float64{1, 2, 3, 4}, []float64{1, 0, math.NaN(), 4}))
	if want := "2 points are not drawn: missing, or not above 0 on a log axis."; !slices.Contains(found, want) {
		t.Errorf("no %q in %q", want, found)
	}
}

func TestErrors(t *testing.T) {
	for want, c := range map[string]Chart{
		"nothing to draw: the chart has no panel":                                          {},
		`nothing to draw: "error" has no points`:                                           oneSeries(Axis{}, Axis{Label: "error"}, nil, nil),
		`series "series" has 1 x values and 0 y values`:                                    oneSeries(Axis{}, Axis{}, []float64{1}, nil),
		`nothing to draw: every point of "error" is missing, or not above 0 on a log axis`: oneSeries(Axis{}, Axis{Label: "error", Log: true}, []float64{1}, []float64{0}),
	} {
		if _, err := c.Encode("a.png"); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := (Chart{}).Encode("a.jpg"); err == nil || !strings.Contains(err.Error(), ".svg or .png") {
		t.Errorf("a.jpg: got %v", err)
	}
}

func TestPNGHasTwoPixelsToEach(t *testing.T) {
	c := oneSeries(Axis{}, Axis{}, []float64{1, 2}, []float64{1, 2})
	c.Width = 300
	data, err := c.Encode("A.PNG")
	if err != nil {
		t.Fatal(err)
	}
	if config, err := png.DecodeConfig(bytes.NewReader(data)); err != nil || config.Width != 600 {
		t.Errorf("width %d, error %v; want 600", config.Width, err)
	}
}

func TestTicks(t *testing.T) {
	jakarta := time.FixedZone("", 7*60*60)
	days := Dates([]time.Time{time.Date(2014, 4, 1, 0, 0, 0, 0, jakarta), time.Date(2016, 4, 1, 0, 0, 0, 0, jakarta)})
	for _, test := range []struct {
		axis   Axis
		lo, hi float64
		want   string
	}{
		{Axis{}, 11.04503, 11.04514, "11.04505|11.04510"},
		{Axis{}, -2000, 2000, "-2,000|-1,000|0|1,000|2,000"},
		{Axis{Unit: Count}, 1, 3, "1|2|3"},
		{Axis{Unit: Percent}, 0.0252, 0.0269, "2.55%|2.60%|2.65%"},
		{Axis{Unit: Seconds, Log: true}, 1e-6, 1, "1 µs|100 µs|10 ms|1 s"},
		{Axis{Unit: Bytes, Log: true}, 1e3, 1e6, "1 kB|10 kB|100 kB|1 MB"},
		{Axis{Log: true}, 1e-8, 1e-5, "1e-8|1e-7|1e-6|1e-5"},
		{Axis{Unit: Date}, days[0], days[1], "Jul 2014|Jan 2015|Jul 2015|Jan 2016"},
		{Axis{Names: strings.Fields("aaaaaaa bbbbbbb ccccccc ddddddd eeeeeee fffffff")}, 0, 5, "bbbbbbb|ddddddd|fffffff"},
	} {
		s := newScale(test.axis)
		s.include(test.lo)
		s.include(test.hi)
		s.settle(0.025)
		var labels []string
		for _, tick := range s.ticks(290, true) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, "|"); got != test.want {
			t.Errorf("%+v from %v to %v: got %s, want %s", test.axis, test.lo, test.hi, got, test.want)
		}
	}
}

func TestLinesDifferWithoutColour(t *testing.T) {
	for i := range 70 {
		for j := range i {
			if a, b := seriesLook(Line, i), seriesLook(Line, j); a.glyph.Shape == b.glyph.Shape && slices.Equal(a.line.Dashes, b.line.Dashes) {
				t.Errorf("lines %d and %d differ only in colour", j, i)
			}
		}
	}
}

func TestThinningKeepsTheExtremes(t *testing.T) {
	run := []vg.Point{{X: 0, Y: 1}, {X: 0.1, Y: 9}, {X: 0.2, Y: 2}, {X: 0.3, Y: -4}, {X: 5, Y: 3}}
	if diff := cmp.Diff([]vg.Point{run[1], run[3], run[4]}, thin(run)); diff != "" {
		t.Error(diff)
	}
}

func TestOnlyAJaggedLineIsCut(t *testing.T) {
	jagged := []vg.Point{{X: 0}, {X: 1, Y: 1500}, {X: 2}, {X: 3, Y: 1500}, {X: 4}}
	if diff := cmp.Diff([][]vg.Point{jagged[:3], jagged[2:]}, pieces(jagged)); diff != "" {
		t.Error(diff)
	}
	if smooth := pieces([]vg.Point{{X: 0}, {X: 1, Y: 100}, {X: 2, Y: 300}}); len(smooth) != 1 {
		t.Errorf("a smooth line is in %d pieces", len(smooth))
	}
}
