package reference

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// maxDates keeps the work, which grows as dates^1.5, to a fraction of a second.
	maxDates = 2000
	// The value of holding is kept at the Gauss nodes of panels of this width, in
	// deviations of one period. Integrals over them are good to 1e-14.
	dateWidth, dateNodes = 3.0, 14
	// dateSpan is how many panels one period can reach.
	dateSpan = 7
)

var dateRule = legendre(dateNodes)

// date is a Bermudan put at one exercise date, as a function of z: the sum of the
// periods' standard normal shocks so far. It is exercised below one boundary, and
// above it is smooth, so a Gauss rule that starts there sees no kink.
type date struct {
	period   put // with the rates and the volatility of one period
	digital  bool
	index    float64
	boundary float64
	held     []float64 // value times quadrature weight, at each node above the boundary
}

// bermudan values the put, or the digital put, by integrating from each date back
// to the one before. The rate must not be negative.
func (p put) bermudan(dates int, digital bool) (curve, error) {
	if dates > maxDates {
		return curve{}, noMethod(fmt.Sprintf("more than %d exercise dates; use a lattice", maxDates))
	}
	n := float64(dates)
	d := &date{period: put{p.spot, p.rate / n, p.div / n, p.vol / math.Sqrt(n)}, digital: digital, index: n}
	d.boundary = d.strike()
	for d.index > 1 {
		d = d.previous()
	}
	c, vol := d.hold(0), d.period.vol
	if vol < 1e-4 { // the quadrature's error, over vol², would show in gamma
		return curve{c.value, math.NaN(), math.NaN()}, nil
	}
	return curve{c.value, c.delta / vol, (c.gamma/vol - c.delta) / vol}, nil
}

func (d *date) logSpot(z float64) float64 {
	p := &d.period
	return math.Log(p.spot) + d.index*(p.rate-p.div-p.vol*p.vol/2) + z*p.vol
}

// strike returns the z at which the spot is 1.
func (d *date) strike() float64 { return -d.logSpot(0) / d.period.vol }

// exercised returns the value, a period earlier at z, of ending below the boundary.
// Here and in hold, delta and gamma are derivatives in z.
func (d *date) exercised(z float64) curve {
	p, gap := &d.period, bounded(d.boundary-z)
	discount, density := math.Exp(-p.rate), pdf(gap)
	c := curve{discount * cdf(gap), -discount * density, -discount * density * gap}
	if d.digital {
		return c
	}
	gap = bounded(d.boundary - z - p.vol)
	given := math.Exp(min(d.logSpot(z)+p.vol*p.vol/2-p.rate, 700))
	tail, density := given*cdf(gap), given*pdf(gap)
	return c.plus(curve{-tail, density - p.vol*tail, density*(gap+2*p.vol) - p.vol*p.vol*tail})
}

// window returns the first of the panels that a period from z can reach.
func (d *date) window(z float64) int { return int(math.Floor((z - tail - d.boundary) / dateWidth)) }

// hold returns the value a period earlier, at z.
func (d *date) hold(z float64) curve {
	c, discount := d.exercised(z), math.Exp(-d.period.rate)
	if len(d.held) == 0 {
		return c
	}
	first := d.window(z)
	for i := max(first, 0) * dateNodes; i < min((first+dateSpan)*dateNodes, len(d.held)); i++ {
		gap := d.boundary + dateWidth*(float64(i/dateNodes)+dateRule.x[i%dateNodes]) - z
		v := discount * d.held[i] * pdf(gap)
		c = c.plus(curve{v, v * gap, v * (gap*gap - 1)})
	}
	return c
}

func (d *date) previous() *date {
	e := &date{period: d.period, digital: d.digital, index: d.index - 1}
	top := tail * math.Sqrt(e.index)
	lo, hi := -top, max(-top, min(e.strike(), top))
	// The value is stationary in the boundary, so a rough one will do.
	for !d.digital && hi-lo > 1e-6 {
		if z := (lo + hi) / 2; -math.Expm1(e.logSpot(z)) > d.hold(z).value {
			lo = z
		} else {
			hi = z
		}
	}
	e.boundary = hi
	e.held = make([]float64, dateNodes*int(math.Ceil((top-hi)/dateWidth)))

	// Both dates' panels are equally wide, so one row of densities serves the same
	// node of every panel.
	var kernel [dateSpan * dateNodes]float64
	for node, x := range dateRule.x {
		z, first := hi+dateWidth*x, 0
		if len(d.held) > 0 {
			first = d.window(z)
		}
		for i := range kernel {
			kernel[i] = math.Exp(-d.period.rate) * pdf(d.boundary+dateWidth*(float64(first+i/dateNodes)+dateRule.x[i%dateNodes])-z)
		}
		for panel := range len(e.held) / dateNodes {
			var v float64
			if at := z + dateWidth*float64(panel); at < d.boundary+tail {
				v = d.exercised(at).value
			}
			start := (first + panel) * dateNodes
			if from, to := max(start, 0), min(start+len(kernel), len(d.held)); from < to {
				v += floats.Dot(kernel[from-start:to-start], d.held[from:to])
			}
			e.held[panel*dateNodes+node] = v * dateWidth * dateRule.w[node]
		}
	}
	return e
}
