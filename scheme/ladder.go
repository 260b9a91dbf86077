package scheme

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/latticebench/latticebench/impl"
)

// The default limits on the nodes of one step count, each a few seconds' work:
// for an engine that keeps to a band, and for one that visits the whole grid.
const bandNodes, gridNodes = 1e10, 1e9

// A rung that is likely to meet the request, because the one before came within
// nearMiss times it, may take twice those limits.
const nearMiss = 3

// ladder prices one option at ever more steps.
type ladder struct {
	option impl.Option
	engine impl.Engine
	limits impl.Limits

	name      string
	rung      func(steps int) (rung, error)
	minSteps  float64 // below which the error does not yet fall as it will
	staggered bool
	caution   caution
	unaligned *ridge // one that the lattice could not be aligned with
}

// newLadder chooses the lattice.
func newLadder(o impl.Option, e impl.Engine, limits impl.Limits) *ladder {
	if crossesAtOnce(&o) {
		o.Strike = crossed(&o)
	}
	l := &ladder{option: o, engine: e, limits: limits, caution: usual}
	vol := max(o.Assets[0].Vol, o.Assets[1].Vol)
	l.minSteps = max(4*vol*vol*o.Expiry, 2*float64(o.ExerciseDates))
	r, found := findRidge(&o)
	custom := o.Payoff == impl.Custom
	switch {
	case found && l.align(&r):
		return l
	case found:
		l.caution, l.unaligned = rough, &r
	case custom:
		l.caution = rough
	case o.Style != impl.American:
		l.name = "interleaved+smooth"
		l.rung = func(steps int) (rung, error) { return interleaved(&o, steps, limits) }
		return l
	case o.NumAssets() == 2:
		l.caution = steadier
	default:
		l.caution = lucky
	}
	plain := impl.LatticePricer{Scheme: staggeredFor(&o), Limits: limits}
	job := plain.Job
	l.name, l.staggered = plain.Scheme.Name, true
	if !custom {
		job, l.name = smoothed{plain}.job, l.name+"+smooth"
	}
	l.rung = func(steps int) (rung, error) {
		j, err := job(o, steps)
		return rung{{job: j, weight: 1, greeksWeight: 1, staggered: true}}, err
	}
	return l
}

// align chooses the lattice aligned with r, unless the drift is so strong that the
// limits leave no room for four rungs of it.
func (l *ladder) align(r *ridge) bool {
	least := r.minSteps(&l.option)
	if least > 1e7 {
		return false
	}
	l.rung = func(steps int) (rung, error) { return r.rung(&l.option, steps, l.limits) }
	if least > 1 {
		if _, err := l.admit(int(8*max(least, l.minSteps)), false); err != nil {
			return false
		}
	}
	l.name, l.caution, l.minSteps = "aligned", ridged, max(l.minSteps, least)
	if l.option.NumAssets() == 2 {
		l.name += "+smooth"
	}
	return true
}

// admit returns the work for a step count, or why it is beyond the limits.
func (l *ladder) admit(steps int, nearly bool) (rung, error) {
	const advice = "ask for less accuracy, or raise the limit"
	r, err := l.rung(steps)
	if err != nil {
		return nil, err
	}
	need, whole, err := r.cost(l.engine)
	if over, ok := errors.AsType[*impl.LimitError](err); ok {
		over.Advice = advice // the engine's is for someone who chose the steps
	}
	if err != nil {
		return nil, err
	}
	limit := bandNodes
	if whole {
		limit = gridNodes
	}
	if nearly {
		limit *= 2
	}
	if limit = cmp.Or(l.limits.Nodes, limit); need.Nodes > limit {
		return nil, &impl.LimitError{
			Engine: l.engine.Name(), Steps: r[0].job.Lattice.Steps, Need: need, Limit: impl.Cost{Nodes: limit, Bytes: need.Bytes}, Advice: advice,
		}
	}
	return r, nil
}

// firstSteps returns where to start: low for a loose request, and always low
// enough that a few rungs fit within the limits.
func (l *ladder) firstSteps(accuracy float64) int {
	steps := int(min(max(l.minSteps, min(math.Pow(l.option.Scale()/accuracy, 0.25), 100), 7), 1e8))
	for steps > 1 {
		_, err := l.admit(4*steps+3, false)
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
		r, err := l.admit(steps, len(done) >= 2 && best.Error <= nearMiss*accuracy)
		if errors.Is(err, impl.ErrRefused) && len(done) >= 2 {
			if len(done) == 2 || best.Error > accuracy {
				best.Shortfall = shortfall(best.Error, accuracy, err.Error())
			}
			return best, nil
		}
		if over, ok := errors.AsType[*impl.LimitError](err); ok {
			over.Advice = "an estimate takes two lattices; raise the limit, or choose the steps yourself"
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
		if !l.settled(done, best.Greeks) {
			best.Greeks = impl.Greeks{}
		}
		if best.Error <= accuracy && l.enough(done) {
			return best, nil
		}
		if noise := l.rounding(&c); len(done) > 2 && accuracy < best.Error && best.Error <= 2*noise {
			best.Shortfall = shortfall(best.Error, accuracy, "more steps would add more rounding error than they remove")
			return best, nil
		}
	}
}
