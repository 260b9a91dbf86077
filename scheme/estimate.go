package scheme

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// caution turns what the rungs show into estimates of the error, of which the
// largest is taken. The weights were fitted on random options.
type caution struct {
	// moves weighs the last three moves of the extrapolated value, latest first.
	// One small move can be luck, and so can two.
	moves [3]float64
	// next weighs the last correction over √N: the next term of a series in 1/√N.
	next float64
}

var (
	usual = caution{moves: [3]float64{1.5, 0.6, 0.2}, next: 3}
	// On one axis the exercise boundary meets so few nodes that lattices agree by
	// luck more often, and care costs only microseconds.
	lucky = caution{moves: [3]float64{3, 1.5, 0.75}, next: 3}
	// An exercise boundary that crosses an oblique grid leaves a steadier error.
	steadier = caution{moves: [3]float64{1.5, 0.35, 0.07}, next: 1}
	// Exercise along a ridge ends at a point, which the nodes find unevenly.
	ridged = caution{moves: [3]float64{2, 0.6, 0.2}, next: 3}
	// An error in 1/√N is 1/(√2 − 1) times the last move, and swings.
	rough = caution{moves: [3]float64{3, 3, 3}, next: 3}
)

// estimate extrapolates the last two rungs, and judges the result by how the
// extrapolations before it moved.
func (l *ladder) estimate(done []climbed) Estimate {
	o, last := &l.option, len(done)-1
	at := func(k int) impl.Result { return extrapolate(o, done[k-1].Result, done[k].Result) }
	e := Estimate{Result: at(last), Scheme: l.name + "+richardson"}
	e.Nodes = 0
	for _, c := range done {
		e.Nodes += c.Nodes
	}
	if last >= 2 && l.staggered {
		limitGreeks(done[last-2:], &e.Greeks)
	}
	// The first extrapolation has none before it, and moves from the plain value.
	correction := func(k int) float64 { return math.Abs(done[k].Value - done[k-1].Value) }
	moved := func(k int) float64 {
		if k == 1 {
			return correction(k)
		}
		return math.Abs(at(k).Value - at(k-1).Value)
	}
	for back, weight := range l.caution.moves[:min(last, 3)] {
		// The weights are for doublings, and an aligned lattice may grow faster.
		shrunk := min(1, math.Ldexp(float64(done[last-back-1].Steps), back+1)/float64(done[last].Steps))
		e.Error = max(e.Error, weight*shrunk*moved(last-back))
	}
	c := &done[last]
	e.Error = max(e.Error, l.caution.next*correction(last)/math.Sqrt(float64(c.Steps)), l.unseen(c), l.rounding(c))
	e.Error = max(e.Error, 1.5*(math.Abs(c.doubt)+math.Abs(done[last-1].doubt)))
	if float64(c.Steps) < l.minSteps {
		e.Error = max(e.Error, o.Scale())
	}
	return e
}

// enough reports whether there are rungs enough for their estimate to be believed.
// With early exercise, three short lattices agree by luck too often.
func (l *ladder) enough(done []climbed) bool {
	return len(done) > 3 || len(done) == 3 && (l.option.Style == impl.European || done[2].Steps >= 200)
}

// rounding bounds the error that does not fall with the steps: that of the
// arithmetic, and of the tails that an engine may leave out.
func (l *ladder) rounding(c *climbed) float64 {
	return (1e-12 + 4e-16*float64(c.Steps)) * max(l.option.Scale(), math.Abs(c.Value))
}

// unseen estimates the errors of an American on which several step counts can
// agree, so that no comparison of them shows it.
func (l *ladder) unseen(c *climbed) float64 {
	o := &l.option
	if o.Style != impl.American || c.inside || o.Payoff == impl.Custom {
		return 0
	}
	dt, f := o.Expiry/float64(c.Steps), o.Form()
	var worst float64
	if l.unaligned != nil {
		worst = l.unaligned.missed(o, c.Value, dt)
	}
	if f.Shape == impl.Digital {
		return worst
	}
	// Exercise earns the yields on what it receives, less those on what it gives.
	earns, bends, deviation, top := o.Rate*f.Const, o.Rate*o.Rate*math.Abs(f.Const), 0.0, [2]float64{}
	for a, asset := range o.Assets {
		term := f.Coef[a] * asset.Spot
		other := f.Coef[1-a] * o.Assets[1-a].Spot
		if f.Shape == impl.Sum || term == other && a == 0 || term != other && (term > other) == (f.Shape == impl.Larger) {
			earns, bends = earns+asset.Div*term, bends+asset.Div*asset.Div*math.Abs(term)
			deviation += math.Abs(term) * asset.Vol * math.Sqrt(dt)
		}
		top[a] = asset.Spot * (1 + math.Copysign(3*asset.Vol*math.Sqrt(dt), f.Coef[a]))
	}
	// The best time to exercise lies between two steps.
	worst = max(worst, bends*dt*dt/8)
	// Near the boundary, the lattice exercises where it should wait.
	if earns > 0 && f.Pays(top[0], top[1]) > 0 {
		away := (c.Value - certain(o)) / (earns * dt)
		worst = max(worst, min(0.5*earns*dt/(1+away), 0.4*deviation))
	}
	return worst
}
