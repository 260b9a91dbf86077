package props_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/props"
)

// differences is a right pricer that is no lattice. It solves the equation of Black
// and Scholes by Crank and Nicolson's method, and interpolates at the spot.
type differences struct {
	tomorrow bool // it also stops a day from now, as some solvers do for a theta
}

func (differences) Info() impl.Info {
	return impl.Info{Name: "differences", Payoffs: []impl.Payoff{impl.Call, impl.Put}, Styles: impl.Styles(), MaxSteps: 400}
}

func (d differences) Price(_ context.Context, o impl.Option, steps int) (impl.Result, error) {
	asset := o.Assets[0]
	drift, dev := (o.Rate-asset.Div-asset.Vol*asset.Vol/2)*o.Expiry, asset.Vol*math.Sqrt(o.Expiry)
	if steps < 8 || math.Abs(drift) >= 2*dev || dev > 1.5 {
		return impl.Result{}, &impl.RefusalError{By: "differences", Reason: "the grid is too coarse"}
	}
	// Time runs from 0 to 1, and x is the log of a price over the spot.
	x := make([]float64, 4*steps)
	pays := make([]float64, len(x))
	h := 2 * (6*dev + math.Abs(drift)) / float64(len(x)-1)
	for i := range x {
		x[i] = (float64(i) - float64(len(x)-1)/2) * h
		pays[i] = o.Pays(asset.Spot*math.Exp(x[i]), 0)
	}
	dates := max(o.ExerciseDates, 1)
	steps = (steps + dates - 1) / dates * dates
	stops := []float64{0}
	if d.tomorrow {
		stops = append(stops, min(1/(365*o.Expiry), 0.9/float64(steps)))
	}
	for k := range steps {
		stops = append(stops, float64(k+1)/float64(steps))
	}

	spread, carry := dev*dev/(2*h*h), drift/(2*h)
	weights := [3]float64{spread - carry, -2*spread - o.Rate*o.Expiry, spread + carry}
	v := slices.Clone(pays)
	for k := len(stops) - 2; k >= 0; k-- {
		implicit, left := 0.5, len(stops)-1-k
		if left <= 2 {
			implicit = 1 // which damps the payoff's kink (Rannacher 1984)
		}
		v = stepBack(v, weights, stops[k+1]-stops[k], implicit)
		if o.Style == impl.American || o.Style == impl.Bermudan && left < steps && left%(steps/dates) == 0 {
			for i := range v {
				v[i] = max(v[i], pays[i])
			}
		}
	}
	var spline interp.NaturalCubic
	if err := spline.Fit(x, v); err != nil {
		return impl.Result{}, err
	}
	floor := 0.0
	if o.Style == impl.American {
		floor = o.Pays(asset.Spot, 0)
	}
	return impl.Result{Value: max(spline.Predict(0), floor)}, nil
}

// stepBack returns the values a time dt earlier. Those at the two ends stay.
func stepBack(v []float64, weights [3]float64, dt, implicit float64) []float64 {
	n := len(v)
	below, diagonal, above, next := make([]float64, n-1), make([]float64, n), make([]float64, n-1), slices.Clone(v)
	diagonal[0], diagonal[n-1] = 1, 1
	for i := 1; i < n-1; i++ {
		next[i] += (1 - implicit) * dt * (weights[0]*v[i-1] + weights[1]*v[i] + weights[2]*v[i+1])
		below[i-1], diagonal[i], above[i] = -implicit*dt*weights[0], 1-implicit*dt*weights[1], -implicit*dt*weights[2]
	}
	gonum.Implementation{}.Dgtsv(n, 1, below, diagonal, above, next, 1)
	return next
}

// These two laws are exact on a lattice, and must not hold another method to that.
func TestDifferencesAreNoFault(t *testing.T) {
	laws := []string{"scaling-of-time", "exercise-at-every-step"}
	// At these seeds, an American is a little below its Bermudan.
	for p, seeds := range map[differences][]int64{{}: {3, 5}, {tomorrow: true}: {65, 98}} {
		for _, seed := range seeds {
			for _, r := range check(t, p, props.Config{Seed: seed, Laws: laws}) {
				if r.Verdict == props.Fail || r.Cases == 0 {
					t.Errorf("%+v: %v", p, r)
				}
			}
		}
	}
}
