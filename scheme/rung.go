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
}

// nodes returns the work on e, and whether e would visit the whole grid.
func (r rung) nodes(e impl.Engine) (nodes float64, whole bool, err error) {
	j := &r[0].job
	cost, err := e.Cost(*j)
	return cost.Nodes * float64(len(r)), cost.Nodes >= j.GridNodes(), err
}

// climbed is a rung's result.
type climbed struct {
	impl.Result
	// inside says that the option is exercised today and at every node around it.
	inside bool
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
		sum.inside = sum.inside && exercisedAround(&p.job, &watched.last)
		g := &sum.Greeks
		g.Available = g.Available && one.Greeks.Available
		g.Theta += p.greeksWeight * one.Greeks.Theta
		for a := range 2 {
			g.Delta[a] += p.greeksWeight * one.Greeks.Delta[a]
			g.Gamma[a] += p.greeksWeight * one.Greeks.Gamma[a]
		}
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

// exercisedAround reports whether the root and all its children are exercised.
// A lattice's exercise boundary is off by 0.58 of a step's deviation (Chernoff
// 1965) and the children reach further, so the true option is then exercised too.
func exercisedAround(j *impl.Job, r *impl.Rollback) bool {
	o, l := &j.Option, &j.Lattice
	if !exercised(o, r.Value) || j.Last() < 2 {
		return false
	}
	rows, cols := l.Size(1)
	for i := range rows {
		for k := range cols {
			child := *o
			for a := range l.Axes {
				child.Assets[a].Spot *= math.Exp(l.LogReturn(a, 1, i, k))
			}
			if !exercised(&child, r.Near[i][k]-1e-14*o.Scale()) {
				return false
			}
		}
	}
	return true
}
