// Package sweep values an option over a range of one of its inputs, or of the
// step count, with several pricers beside the reference.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/reference"
)

// Case is the option and the step count at one value of what is varied.
type Case struct {
	X      float64
	Option impl.Option
	Steps  int
}

// Truth is a true value and how it was reached.
type Truth struct {
	Value  float64
	Method string
}

// Reference is a [Sweep.Truth] that uses no lattice.
func Reference(_ context.Context, o impl.Option) (Truth, error) {
	r, err := reference.Price(o)
	return Truth{r.Value, r.Method}, err
}

// Sweep is the work to do.
type Sweep struct {
	Cases   []Case
	Pricers []impl.Pricer
	// Truth, if not nil, returns an option's true value, or a refusal if none is known.
	Truth func(context.Context, impl.Option) (Truth, error)
	// Progress, if not nil, is called after each case.
	Progress func()
}

// Table is what a sweep found: a row for each case.
type Table struct {
	Pricers []string
	Rows    []Row
}

// Row is one case, with a cell for each pricer.
type Row struct {
	X     float64
	Truth *Truth // nil if none is known
	Cells []Cell
}

// Cell is a price, or the refusal to give one.
type Cell struct {
	impl.Result
	Refusal error
}

// Run prices every case with every pricer. A refusal leaves a gap, unless nothing
// at all could be priced; any other failure ends the sweep.
func (s Sweep) Run(ctx context.Context) (Table, error) {
	var t Table
	for _, p := range s.Pricers {
		t.Pricers = append(t.Pricers, p.Info().Name)
	}
	var refusal error
	priced := false
	for _, c := range s.Cases {
		row := Row{X: c.X}
		for i, p := range s.Pricers {
			r, err := p.Price(ctx, c.Option, c.Steps)
			switch {
			case errors.Is(err, impl.ErrRefused):
				if refusal == nil {
					refusal = err
				}
			case err != nil:
				return t, fmt.Errorf("at %g: %w", c.X, err)
			case math.IsNaN(r.Value) || math.IsInf(r.Value, 0):
				return t, fmt.Errorf("at %g: %s gave %v, which is not a price", c.X, t.Pricers[i], r.Value)
			default:
				priced = true
			}
			row.Cells = append(row.Cells, Cell{r, err})
		}
		if s.Truth != nil {
			if truth, err := s.Truth(ctx, c.Option); err == nil {
				row.Truth = &truth
			} else if !errors.Is(err, impl.ErrRefused) {
				return t, err
			}
		}
		if t.Rows = append(t.Rows, row); s.Progress != nil {
			s.Progress()
		}
		if err := ctx.Err(); err != nil {
			return t, err
		}
	}
	if !priced {
		return t, refusal
	}
	return t, nil
}
