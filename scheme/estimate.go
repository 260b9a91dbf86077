package scheme

import (
	"math"

	"github.com/latticebench/latticebench/impl"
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
	// One small change can be luck, so the one before counts too, reduced by what
	// a doubling gains at best.
	change, before := math.Abs(done[last].Value-done[last-1].Value), 0.0
	if last >= 2 {
		before, change = change/4, math.Abs(e.Value-at(last-1).Value)
	}
	if last >= 3 {
		before = math.Abs(at(last-1).Value - at(last-2).Value)
	}
	e.Error = max(change, before/3)
	if l.rough {
		e.Error = 4 * max(change, before)
	}
	e.Error = max(e.Error, l.unseen(&done[last]), l.rounding(&done[last]))
	return e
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
	if f.Shape == impl.Digital {
		return 0
	}
	// The best time to exercise lies between two steps.
	worst := bends * dt * dt / 8
	// Near the boundary, the lattice exercises where it should wait.
	if earns > 0 && f.Pays(top[0], top[1]) > 0 {
		away := (c.Value - certain(o)) / (earns * dt)
		worst = max(worst, min(0.35*earns*dt/(1+away), 0.4*deviation))
	}
	return worst
}
