// Package ladder runs engines on one option at ever more steps, each for as long
// as it stays within a budget of time.
package ladder

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/internal/units"
)

// Ladder is one option and scheme, and the step counts at which to price it.
type Ladder struct {
	Option impl.Option
	Scheme impl.Scheme
	Limits impl.Limits
	Steps  []int         // rising
	Budget time.Duration // for one price
}

// Rung is what one engine did at one step count.
type Rung struct {
	Engine  string
	Steps   int
	Skipped string // why it did not run, in which case the rest is zero

	Value   float64
	Nodes   int64
	Seconds float64 // the best of a few runs, if they are short
	Bytes   uint64  // allocated by a first run, before any memory can be reused
}

// Steps returns step counts that show where each engine stops on a lattice whose
// nodes have fan children.
func Steps(fan, assets int) []int {
	// An unmerged tree manages some 5e7 leaves.
	tree := int(math.Log(5e7) / math.Log(float64(fan)))
	steps := []int{6, tree, tree + tree/4}
	if assets == 1 {
		return append(steps, 1e3, 1e4, 3e4, 1e5, 3e5, 1e6, 3e6, 1e7)
	}
	return append(steps, 100, 200, 500, 1000, 2000, 5000, 10000, 20000)
}

// Climb returns e's rungs, up to the first that is beyond it.
func (l Ladder) Climb(ctx context.Context, e impl.Engine) ([]Rung, error) {
	var rungs []Rung
	var pace float64 // seconds for each node of the engine's estimate
	for _, steps := range l.Steps {
		j, cost, err := l.plan(e, steps)
		rung := Rung{Engine: e.Name(), Steps: max(j.Lattice.Steps, steps)}
		limit, beyond := errors.AsType[*impl.LimitError](err)
		switch {
		case beyond:
			rung.Skipped = needs(limit.Need) + ": over the limit"
			return append(rungs, rung), nil
		case errors.Is(err, impl.ErrRefused):
			rung.Skipped = err.Error()
			rungs = append(rungs, rung)
			continue
		case err != nil:
			return nil, err
		}
		rung.Steps = j.Lattice.Steps
		if len(rungs) > 0 && rungs[len(rungs)-1].Steps == rung.Steps {
			continue // both were rounded to the same count
		}
		if pace == 0 && cost.Nodes > pilotNodes {
			if pace, err = l.pilot(ctx, e, steps); err != nil {
				return nil, err
			}
		}
		if seconds := pace * cost.Nodes; seconds > l.Budget.Seconds() {
			rung.Skipped = fmt.Sprintf("%s: about %s, over the budget", needs(cost), units.FormatSeconds(seconds))
			return append(rungs, rung), nil
		}
		if err := rung.measure(ctx, e, j); err != nil {
			return nil, err
		}
		if rungs = append(rungs, rung); cost.Nodes > pilotNodes/8 {
			pace = rung.Seconds / cost.Nodes
		}
	}
	return rungs, nil
}

func (l *Ladder) plan(e impl.Engine, steps int) (impl.Job, impl.Cost, error) {
	j, err := impl.LatticePricer{Scheme: l.Scheme, Limits: l.Limits}.Job(l.Option, steps)
	if err != nil {
		return j, impl.Cost{}, err
	}
	cost, err := e.Cost(j)
	return j, cost, err
}

func needs(c impl.Cost) string {
	switch {
	case c.Nodes > 1e300:
		return "needs more than 1e+300 nodes"
	case c.Nodes > 1e15:
		return fmt.Sprintf("needs %.2g nodes", c.Nodes)
	}
	return fmt.Sprintf("needs %s nodes and %s", units.FormatCount(c.Nodes), units.FormatBytes(c.Bytes))
}

// pilotNodes is enough to show an engine's pace, and takes the slowest 0.1 s.
const pilotNodes = 4e6

// pilot returns e's pace on the start of a lattice that is too long to try blind.
func (l *Ladder) pilot(ctx context.Context, e impl.Engine, steps int) (float64, error) {
	j, cost, err := l.plan(e, steps)
	if j.Option.Style == impl.Bermudan {
		j.Option.ExerciseDates = 1
	}
	for err == nil && cost.Nodes > pilotNodes {
		j.Lattice.Steps -= 1 + j.Lattice.Steps/8
		cost, err = e.Cost(j)
	}
	var trial Rung
	if err == nil {
		err = trial.measure(ctx, e, j)
	}
	return trial.Seconds / cost.Nodes, err
}

func (r *Rung) measure(ctx context.Context, e impl.Engine, j impl.Job) error {
	// Two collections empty the pools in which an engine may keep its memory.
	runtime.GC()
	runtime.GC()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	r.Seconds = math.Inf(1)
	// Counted by the best run, so that one that was interrupted does not use up the time.
	for runs := 0; runs == 0 || runs < 100 && float64(runs)*r.Seconds < 0.03 || runs == 1 && r.Seconds < 0.1; runs++ {
		start := time.Now()
		found, err := e.Roll(ctx, j)
		r.Seconds = min(r.Seconds, time.Since(start).Seconds())
		if err != nil {
			return err
		}
		if runs == 0 {
			runtime.ReadMemStats(&after)
			r.Value, r.Nodes, r.Bytes = found.Value, found.Nodes, after.TotalAlloc-before.TotalAlloc
		}
	}
	return nil
}

// Tolerance is how far engines may differ, as a share of the contract's scale,
// or of the value if that is larger: rounding, and the parallel engine's band.
const Tolerance = 1e-11

// Spread returns the widest gap between two rungs of equal steps, on the measure
// of [Tolerance], and how many pairs it compared.
func Spread(rungs []Rung, scale float64) (widest float64, pairs int) {
	for k, a := range rungs {
		for _, b := range rungs[:k] {
			if a.Steps == b.Steps && a.Skipped == "" && b.Skipped == "" {
				pairs++
				if a.Value != b.Value {
					widest = max(widest, math.Abs(a.Value-b.Value)/max(scale, math.Abs(a.Value)))
				}
			}
		}
	}
	return widest, pairs
}
