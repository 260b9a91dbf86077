package scheme

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/reference"
)

// Estimate is a price with its uncertainty.
type Estimate struct {
	impl.Result         // Steps is of the longest lattice; Nodes counts them all
	Scheme      string  // such as "staggered+smooth+richardson", or the reference's method
	Error       float64 // an estimate of |Value − the true value|, meant to err high
	// Shortfall is empty if Error is within the request. Otherwise it says what
	// stood in the way, and the rest is the best that was reached.
	Shortfall string
}

// DefaultAccuracy returns 1e-6 of the spot, or of the larger weighted spot on two
// assets. A digital pays 1 whatever its spot, so there it stays from 1e-6 to 1e-4.
func DefaultAccuracy(o impl.Option) float64 {
	if o.Form().Shape == impl.Digital {
		return 1e-6 * max(1, min(o.Assets[0].Spot, 100))
	}
	o.Strike = 0
	return 1e-6 * o.Scale()
}

// PriceWithin values o to within accuracy, an amount of money. It chooses the
// scheme, and doubles the steps until successive extrapolations agree. The
// greeks are unavailable if they have not settled by then.
//
// It uses lattices, so that package reference can judge it. Only where the prices
// spread too far for any lattice does it give the reference's value, with 0 steps.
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
	est, err := onLattices(ctx, o, accuracy, e, limits)
	if _, unfit := errors.AsType[*impl.RefusalError](err); unfit {
		if r, refErr := reference.Price(o); refErr == nil {
			return fromReference(&o, r, accuracy), nil
		}
	}
	return est, err
}

func onLattices(ctx context.Context, o impl.Option, accuracy float64, e impl.Engine, limits impl.Limits) (Estimate, error) {
	if one, ok := onRatio(&o); ok {
		est, err := newLadder(one.Option, e, limits).climb(ctx, accuracy)
		return one.restore(est), err
	}
	return newLadder(o, e, limits).climb(ctx, accuracy)
}

// fromReference returns r with the error that [reference.Price] allows itself.
func fromReference(o *impl.Option, r reference.Result, accuracy float64) Estimate {
	est := Estimate{Result: impl.Result{Value: r.Value, Greeks: r.Greeks}, Scheme: r.Method, Error: 1e-8 * max(o.Scale(), r.Value)}
	if o.Style == impl.European {
		est.Error = 1e-12 * max(o.Scale(), r.Value)
	}
	if est.Error > accuracy {
		est.Shortfall = shortfall(est.Error, accuracy, "no lattice can hold this option, and its reference is no closer")
	}
	return est
}

func shortfall(reached, accuracy float64, why string) string {
	return fmt.Sprintf("reached about %.2g, not %.2g: %s", reached, accuracy, why)
}

func staggeredFor(o *impl.Option) impl.Scheme {
	if o.NumAssets() == 2 {
		return staggered2()
	}
	return staggered()
}
