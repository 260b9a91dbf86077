package scheme

import (
	"math"
	"slices"

	"github.com/latticebench/latticebench/impl"
)

func addGreeks(sum *impl.Greeks, weight float64, g impl.Greeks) {
	sum.Available = sum.Available && g.Available
	sum.Theta += weight * g.Theta
	for a := range 2 {
		sum.Delta[a] += weight * g.Delta[a]
		sum.Gamma[a] += weight * g.Gamma[a]
	}
}

// centredDelta returns the deltas on a staggered grid, whose middle node is a part
// of a node away from the spot. It regresses the values after one step on the log
// prices, under the lattice's own probabilities. The walks are independent and
// have no skew, so the error falls as 1/N.
func centredDelta(j *impl.Job, near *[3][3]float64) [2]float64 {
	l := &j.Lattice
	var mean, variance, slope [2]float64 // along each axis, in nodes
	for i, row := range l.Prob {
		for k, p := range row {
			mean[0], mean[1] = mean[0]+p*float64(i), mean[1]+p*float64(k)
		}
	}
	for i, row := range l.Prob {
		for k, p := range row {
			for x, away := range [2]float64{float64(i) - mean[0], float64(k) - mean[1]} {
				variance[x] += p * away * away
				slope[x] += p * away * (near[i][k] - near[1][l.Axes-1]) * l.Discount
			}
		}
	}
	m, assets := &l.Move, &j.Option.Assets
	if l.Axes == 1 {
		return [2]float64{slope[0] / variance[0] / m[0][0] / assets[0].Spot}
	}
	u, v, area := slope[0]/variance[0], slope[1]/variance[1], m[0][0]*m[1][1]-m[0][1]*m[1][0]
	return [2]float64{(u*m[1][1] - v*m[1][0]) / area / assets[0].Spot, (v*m[0][0] - u*m[0][1]) / area / assets[1].Spot}
}

// limitGreeks takes the rungs' gamma and theta to N = ∞ along a polynomial in 1/√N,
// since a staggered grid reads them a part of a node away from the spot. It uses
// only those after the last that straddles the exercise boundary, and needs two.
func limitGreeks(rungs []climbed, g *impl.Greeks) {
	for i, c := range slices.Backward(rungs) {
		if !c.Greeks.Available || c.touches {
			rungs = rungs[i+1:]
			break
		}
	}
	if len(rungs) < 2 {
		return
	}
	var spacings []float64
	for _, c := range rungs {
		spacings = append(spacings, 1/math.Sqrt(float64(c.Steps)))
	}
	var limit impl.Greeks
	for i, c := range rungs {
		addGreeks(&limit, lagrange(spacings, i, 0), c.Greeks)
	}
	g.Gamma, g.Theta = limit.Gamma, limit.Theta
}

// settled reports whether g is near enough to the greeks of the rung before to be
// worth giving. The value can converge long before they do: when the nodes almost
// lie on a line, or the exercise boundary is within a node of the spot.
func (l *ladder) settled(done []climbed, g impl.Greeks) bool {
	o, f, last := &l.option, l.option.Form(), &done[len(done)-1]
	switch {
	case exercised(o, last.Value): // gamma jumps at the boundary, so the side must be sure
		return last.inside || f.Shape == impl.Digital
	case len(done) < 3:
		return false
	}
	before := l.estimate(done[:len(done)-1]).Greeks
	if !before.Available {
		return false
	}
	for a, asset := range o.Assets[:o.NumAssets()] {
		unit := math.Abs(f.Coef[a]) // the payoff's own slope
		if f.Shape == impl.Digital || f.Shape == impl.Opaque {
			unit = o.Scale() / asset.Spot
		}
		if unit > 0 && (math.Abs(g.Delta[a]-before.Delta[a]) > 0.03*max(unit, math.Abs(g.Delta[a])) ||
			math.Abs(g.Gamma[a]-before.Gamma[a]) > 0.3*max(0.3*unit/asset.Spot, math.Abs(g.Gamma[a]))) {
			return false
		}
	}
	return true
}
