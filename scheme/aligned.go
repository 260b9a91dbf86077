package scheme

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// ridge is a line that a lattice must be aligned with, or its error falls only as
// 1/√N: the strike of a digital with early exercise, or the line of equal prices along which an American
// on the smaller signed term (min-call, max-put) is exercised. It lies at 0 in a
// variable u, the log of the price over the strike or of one price over the other.
type ridge struct {
	start, drift, vol float64    // of u
	loading           [2]float64 // what a unit of u adds to each log price
	across            float64    // the volatility that both prices have besides
	between           bool       // the line belongs midway between nodes, not on them
}

// findRidge returns o's ridge, if it has one that it may reach.
func findRidge(o *impl.Option) (ridge, bool) {
	s, f := impl.Step{Option: *o}, o.Form()
	var r ridge
	switch {
	case f.Shape == impl.Digital && o.Style != impl.European:
		start := math.Log(o.Assets[0].Spot / o.Strike)
		r = ridge{start: start, drift: s.Nu(0), vol: s.Vol(0), loading: [2]float64{1}, between: o.Style != impl.American}
	case f.Shape == impl.Smaller && o.Style == impl.American:
		v1, v2 := s.Vol(0), s.Vol(1)
		r.start = math.Log(f.Coef[0] * o.Assets[0].Spot / (f.Coef[1] * o.Assets[1].Spot))
		r.drift, r.vol = s.Nu(0)-s.Nu(1), ratioVol(o)
		r.loading[0] = v1 * (v1 - o.Corr*v2) / (r.vol * r.vol)
		r.loading[1] = r.loading[0] - 1
		r.across = v1 * v2 * math.Sqrt(1-o.Corr*o.Corr) / r.vol
	default:
		return r, false
	}
	towards := max(-math.Copysign(1, r.start)*r.drift, 0)
	return r, math.Abs(r.start) < (towards+r.vol*r.vol)*o.Expiry+9*r.vol*math.Sqrt(o.Expiry)
}

// minSteps returns the steps at which the drift is a quarter of a node a step.
// The grid stands still, so the probabilities must carry all of it.
func (r *ridge) minSteps(o *impl.Option) float64 {
	if !(r.vol*math.Sqrt(o.Expiry) > 1e-7) { // nodes would be too close to tell from a tie
		return math.Inf(1)
	}
	return 16 * r.drift * r.drift * o.Expiry / (3 * r.vol * r.vol)
}

// rung returns the work for about the given steps, with nodes about σ√(3Δt)
// apart. The steps move until the spot is a whole number of nodes from the
// ridge (Boyle and Lau 1994). A spot too near it for that is interpolated from
// four that are on nodes.
func (r *ridge) rung(o *impl.Option, steps int, limits impl.Limits) (rung, error) {
	dates, side := max(o.ExerciseDates, 1), math.Copysign(1, r.start)
	steps = (steps + dates - 1) / dates * dates
	spacing := r.vol * math.Sqrt(3*o.Expiry/float64(steps))
	distance, offset := math.Abs(r.start)/spacing, 0.0
	if r.between {
		offset = 0.5
	}
	nodes := []float64{-3 * offset, 1 - 3*offset, 2 - 3*offset, 3 - 3*offset}
	if distance >= 0.75*(1+offset) {
		snapped := math.Ceil(0.9*distance-offset) + offset // a fifth fewer steps will do
		steps = int(math.Ceil(float64(steps) * (snapped / distance) * (snapped / distance)))
		spacing, distance, nodes = math.Abs(r.start)/snapped, snapped, []float64{snapped}
	} else if distance == 0 && !r.between {
		nodes = nodes[:1]
	}

	aligned := impl.Scheme{Name: "aligned", Assets: o.NumAssets(), Build: func(s impl.Step) impl.Lattice { return r.lattice(&s, spacing) }}
	plain := impl.LatticePricer{Scheme: aligned, Limits: limits}
	job := plain.Job
	if o.NumAssets() == 2 { // the strike is a kink apart from the ridge
		job = smoothed{plain}.job
	}
	var work rung
	for i, node := range nodes {
		moved := *o
		if o.NumAssets() == 1 && !r.between {
			moved.Strike = crossed(o)
		}
		for a := range o.NumAssets() {
			moved.Assets[a].Spot *= math.Exp(r.loading[a] * side * (node - distance) * spacing)
		}
		j, err := job(moved, steps)
		if err != nil {
			return nil, err
		}
		p := part{job: j, weight: lagrange(nodes, i, distance)}
		switch {
		case r.between || len(nodes) == 1:
			p.greeksWeight = p.weight
		case i > 0: // on the ridge itself the value has a kink
			p.greeksWeight = lagrange(nodes[1:], i-1, distance)
		}
		if p.doubtWeight = p.weight; i < 3 { // what the last node adds to the first three
			p.doubtWeight -= lagrange(nodes[:min(3, len(nodes))], i, distance)
		}
		work = append(work, p)
	}
	return work, nil
}

// crossesAtOnce reports whether o is an American digital that is at its strike
// today, and in the money an instant later.
func crossesAtOnce(o *impl.Option) bool {
	f, asset := o.Form(), o.Assets[0]
	return f.Shape == impl.Digital && certain(o) == 0.5 && (asset.Vol > 0 || f.Coef[0]*(o.Rate-asset.Div) > 0)
}

// crossed returns a digital's strike, moved just enough that a price on it pays 1
// and not the ½ of a tie. An American's price crosses the strike once it is there.
func crossed(o *impl.Option) float64 { return o.Strike * (1 - 3e-10*o.Form().Coef[0]) }

// missed estimates what a lattice that is not aligned can miss at every step
// count alike, in an American of the given value.
func (r *ridge) missed(o *impl.Option, value, dt float64) float64 {
	if o.NumAssets() == 1 && o.Rate >= 0 && certain(o) == 1 {
		return 0 // no digital is worth more
	}
	// It reaches the ridge up to a step late. Extrapolation can double either error.
	late := 2 * dt * value * max(math.Abs(o.Rate), math.Abs(o.Assets[0].Div), math.Abs(o.Assets[1].Div))
	if o.NumAssets() == 2 || r.start*r.drift <= 0 {
		return late
	}
	// It drifts away before it has had its chance to touch.
	return max(late, 2*math.Exp(-2*r.start*r.drift/(r.vol*r.vol)))
}

// lattice keeps u on the multiples of spacing along the first axis.
func (r *ridge) lattice(s *impl.Step, spacing float64) impl.Lattice {
	mean := r.drift * s.Dt / spacing
	axes := [2]axis{walk(mean, r.vol*r.vol*s.Dt/(spacing*spacing)), still}
	if s.NumAssets() == 2 {
		axes[1] = slipping(stagger[0])
	}
	l := product(s, axes, [2][2]float64{{r.loading[0] * r.vol, r.across}, {r.loading[1] * r.vol, r.across}})
	// That fixes u's drift, which leaves one forward exact, or none.
	l.Drift[0] = l.Drift[1] - spacing
	return l
}

// lagrange returns node i's weight in the polynomial through all, at x.
func lagrange(nodes []float64, i int, x float64) float64 {
	weight := 1.0
	for k, node := range nodes {
		if k != i {
			weight *= (x - node) / (nodes[i] - node)
		}
	}
	return weight
}
