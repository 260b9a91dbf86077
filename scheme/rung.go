package scheme

import (
	"context"
	"math"

	"github.com/latticebench/latticebench/impl"
)

// rung is the work for one value at one step count: a weighted sum of rollbacks,
// and nearly always just one.
type rung []part

type part struct {
	job                  impl.Job
	weight, greeksWeight float64
	doubtWeight          float64 // in an estimate of the error of interpolating between parts
	staggered            bool
}

// cost returns the work on e, and whether e would visit the whole grid.
func (r rung) cost(e impl.Engine) (all impl.Cost, whole bool, err error) {
	j := &r[0].job
	one, err := e.Cost(*j)
	return impl.Cost{Nodes: one.Nodes * float64(len(r)), Bytes: one.Bytes}, one.Nodes >= j.GridNodes(), err
}

// climbed is a rung's result.
type climbed struct {
	impl.Result
	// A lattice's exercise boundary is off by 0.58 of a step's deviation (Chernoff
	// 1965). The root's children reach further than that, so if it and all of them
	// are exercised, so is the true option.
	inside  bool
	touches bool // some are exercised, so the greeks straddle the boundary

	doubt float64 // the signed error of interpolating, as estimated
}

func (r rung) price(ctx context.Context, e impl.Engine) (climbed, error) {
	sum := climbed{Result: impl.Result{Greeks: impl.Greeks{Available: true}}, inside: true}
	for _, p := range r {
		watched := watcher{Engine: e}
		one, err := p.job.Price(ctx, &watched)
		if err != nil {
			return climbed{}, err
		}
		sum.Value, sum.Steps, sum.Nodes = sum.Value+p.weight*one.Value, one.Steps, sum.Nodes+one.Nodes
		sum.doubt += p.doubtWeight * one.Value
		all, some := exercisedAround(&p.job, &watched.last)
		sum.inside, sum.touches = sum.inside && all, sum.touches || some
		if p.staggered && one.Greeks.Available && !exercised(&p.job.Option, one.Value) {
			one.Greeks.Delta = centredDelta(&p.job, &watched.last.Near)
		}
		addGreeks(&sum.Greeks, p.greeksWeight, one.Greeks)
	}
	if !sum.Greeks.Available {
		sum.Greeks = impl.Greeks{}
	}
	return sum, nil
}

// watcher is an engine that keeps its last rollback.
type watcher struct {
	impl.Engine
	last impl.Rollback
}

func (w *watcher) Roll(ctx context.Context, j impl.Job) (_ impl.Rollback, err error) {
	w.last, err = w.Engine.Roll(ctx, j)
	return w.last, err
}

// exercisedAround reports whether all, and whether some, of the root and its
// children are exercised.
func exercisedAround(j *impl.Job, r *impl.Rollback) (all, some bool) {
	o, l := &j.Option, &j.Lattice
	if o.Style != impl.American || j.Last() < 2 {
		return false, false
	}
	all = exercised(o, r.Value)
	some = all
	rows, cols := l.Size(1)
	for i := range rows {
		for k := range cols {
			child := *o
			for a := range l.Axes {
				child.Assets[a].Spot *= math.Exp(l.LogReturn(a, 1, i, k))
			}
			is := exercised(&child, r.Near[i][k]-1e-14*o.Scale()) // the engine rounds these prices its own way
			all, some = all && is, some || is
		}
	}
	return all, some
}
