package scheme

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/latticebench/latticebench/impl"
)

// Estimate is a price with its uncertainty.
type Estimate struct {
	impl.Result         // Steps is of the longest lattice; Nodes counts them all
	Scheme      string  // such as "staggered+smooth+richardson"
	Error       float64 // an estimate of |Value − the true value|, meant to err high
	// Shortfall is empty if Error is within the request. Otherwise it says what
	// stood in the way, and the rest is the best that was reached.
	Shortfall string
}

// DefaultAccuracy returns 1e-6 of the spot: of the larger weighted spot on two
// assets, and of the cash paid for a digital.
func DefaultAccuracy(o impl.Option) float64 {
	o.Strike = 0
	return 1e-6 * o.Scale()
}

// The default limits on the nodes of one step count, each a few seconds' work:
// for an engine that keeps to a band, and for one that visits the whole grid.
const bandNodes, gridNodes = 1e10, 1e9

// PriceWithin values o to within accuracy, an amount of money. It chooses the
// scheme, and doubles the steps until successive extrapolations agree. It uses
// lattices alone, so package reference can judge it.
//
// If limits, which by default allow a few seconds, stop it first, it returns the
// best that it reached with [Estimate.Shortfall] set. It is an error only if not
// even two lattices fit.
func PriceWithin(ctx context.Context, o impl.Option, accuracy float64, e impl.Engine, limits impl.Limits) (Estimate, error) {
	if err := o.Validate(); err != nil {
		return Estimate{}, err
	}
	switch {
	case !(accuracy > 0) || math.IsInf(accuracy, 1):
		return Estimate{}, &impl.InputError{Field: "accuracy", Problem: fmt.Sprintf("is %v; give an amount above 0, such as 1e-4", accuracy)}
	case e == nil:
		return Estimate{}, &impl.InputError{Field: "engine", Problem: "is not set; use one such as parallel.Engine{}"}
	case o.Expiry == 0:
		s := staggeredFor(&o)
		r, err := impl.LatticePricer{Scheme: s, Engine: e, Limits: limits}.Price(ctx, o, 1)
		return Estimate{Result: r, Scheme: s.Name}, err
	}
	if one, ok := onRatio(&o); ok {
		est, err := newLadder(one.Option, e, limits).climb(ctx, accuracy)
		return one.restore(est), err
	}
	return newLadder(o, e, limits).climb(ctx, accuracy)
}

func staggeredFor(o *impl.Option) impl.Scheme {
	if o.NumAssets() == 2 {
		return Staggered2()
	}
	return Staggered()
}

// ladder prices one option at ever more steps.
type ladder struct {
	option impl.Option
	engine impl.Engine
	limits impl.Limits

	name     string
	rung     func(steps int) (rung, error)
	minSteps float64 // below which the error does not yet fall as it will
	slips    bool    // the grid is staggered
	rough    bool    // the error may fall as slowly as 1/√N
}

func newLadder(o impl.Option, e impl.Engine, limits impl.Limits) *ladder {
	l := &ladder{option: o, engine: e, limits: limits}
	l.minSteps = max(4*max(o.Assets[0].Vol*o.Assets[0].Vol, o.Assets[1].Vol*o.Assets[1].Vol)*o.Expiry, 2*float64(o.ExerciseDates))
	r, found := findRidge(&o)
	if affordable := [...]float64{1: 1e5, 2: 500}[o.NumAssets()]; found && r.minSteps(&o) <= affordable {
		l.name, l.minSteps = "aligned", max(l.minSteps, r.minSteps(&o))
		if o.NumAssets() == 2 {
			l.name += "+smooth"
		}
		l.rung = func(steps int) (rung, error) { return r.rung(&o, steps, limits) }
		return l
	}
	if !found && o.Style != impl.American && o.Payoff != impl.Custom {
		l.name = "interleaved+smooth"
		l.rung = func(steps int) (rung, error) { return interleaved(&o, steps, limits) }
		return l
	}
	plain := impl.LatticePricer{Scheme: staggeredFor(&o), Limits: limits}
	job := plain.Job
	l.name, l.slips, l.rough = plain.Scheme.Name, true, found || o.Payoff == impl.Custom
	if o.Payoff != impl.Custom {
		job, l.name = smoothed{plain}.job, l.name+"+smooth"
	}
	l.rung = func(steps int) (rung, error) {
		j, err := job(o, steps)
		return rung{{job: j, weight: 1, greeksWeight: 1}}, err
	}
	return l
}

// admit returns the work for a step count, or why it is beyond the limits.
func (l *ladder) admit(steps int) (rung, error) {
	r, err := l.rung(steps)
	if err != nil {
		return nil, err
	}
	need, whole, err := r.cost(l.engine)
	limit := l.limits.Nodes
	switch {
	case err != nil:
		return nil, err
	case limit == 0 && whole:
		limit = gridNodes
	case limit == 0:
		limit = bandNodes
	}
	if need.Nodes > limit {
		return nil, &impl.LimitError{
			Engine: l.engine.Name(), Steps: r[0].job.Lattice.Steps, Need: need, Limit: impl.Cost{Nodes: limit, Bytes: need.Bytes},
			Advice: "ask for less accuracy, or allow more nodes",
		}
	}
	return r, nil
}

// firstSteps returns where to start: low for a loose request, and always low
// enough that a few rungs fit within the limits.
func (l *ladder) firstSteps(accuracy float64) int {
	steps := int(min(max(l.minSteps, min(math.Pow(l.option.Scale()/accuracy, 0.25), 100), 7), 1e8))
	for steps > 1 {
		_, err := l.admit(4*steps + 3)
		if _, over := errors.AsType[*impl.LimitError](err); !over {
			break
		}
		steps /= 2
	}
	if l.option.Style == impl.Bermudan {
		return steps
	}
	return steps | 1 // 2N + 1 shares no dates with N, so they cannot agree by sharing one
}

func (l *ladder) climb(ctx context.Context, accuracy float64) (Estimate, error) {
	var (
		done []climbed
		best Estimate
	)
	for steps := l.firstSteps(accuracy); ; steps = doubled(&l.option, done[len(done)-1].Steps) {
		r, err := l.admit(steps)
		if errors.Is(err, impl.ErrRefused) && len(done) >= 2 {
			best.Shortfall = fmt.Sprintf("reached about %.2g, not %.2g: %v", best.Error, accuracy, err)
			return best, nil
		}
		if err != nil {
			return Estimate{}, err
		}
		c, err := r.price(ctx, l.engine)
		if err != nil {
			return Estimate{}, err
		}
		if done = append(done, c); len(done) < 2 {
			continue
		}
		best = l.estimate(done)
		if best.Error <= accuracy && len(done) > 2 {
			return best, nil
		}
		if noise := l.rounding(&c); len(done) > 2 && best.Error <= 2*noise {
			best.Shortfall = fmt.Sprintf("reached about %.2g, not %.2g: more steps would add more rounding error than they remove", best.Error, accuracy)
			return best, nil
		}
	}
}
