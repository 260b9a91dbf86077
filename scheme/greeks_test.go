package scheme_test

import (
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/parallel"
	"github.com/latticebench/latticebench/reference"
	"github.com/latticebench/latticebench/scheme"
)

// As with the values, 99% must be close and none far off. The rest are within a few
// nodes of an exercise boundary, where gamma converges only as 1/√N.
func TestPriceWithinGreeks(t *testing.T) {
	s := newSample()
	var withheld, loose int
	for range size(24) {
		o, truth := withReference(t, s.ordinary)
		got, want := within(t, o, 1e-4, impl.Limits{}).Greeks, truth.Greeks
		got.Theta, want.Theta = got.Theta/100, want.Theta/100 // a year moves a price by about this
		switch {
		case !got.Available:
			withheld++
		// A derivative loses about a digit against the value, over a scale of 10 in price.
		case cmp.Equal(want, got, cmpopts.EquateApprox(2e-3, 1e-4)):
		case cmp.Equal(want, got, cmpopts.EquateApprox(2e-2, 1e-3)):
			loose++
		default:
			t.Errorf("%+v: got %+v, want %+v", o, got, want)
		}
	}
	t.Logf("of %d, %d have no greeks and %d are off by up to 2%%", size(24), withheld, loose)
	if 100*(withheld+loose) > size(24) {
		t.Error("that is over 1%")
	}
}

// The max-call is the same with its assets swapped, and the staggered grid is not.
func TestPriceWithinCentresTheDeltas(t *testing.T) {
	// Central differences of values good to 1e-3, a price of 2 apart.
	up, down := americanMaxCall, americanMaxCall
	up.Assets[0].Spot, down.Assets[0].Spot = 101, 99
	want := (within(t, up, 1e-3, impl.Limits{}).Value - within(t, down, 1e-3, impl.Limits{}).Value) / 2
	g := within(t, americanMaxCall, 0.018, impl.Limits{}).Greeks
	if math.Abs(g.Delta[0]-want) > 1e-3 || math.Abs(g.Delta[1]-want) > 1e-3 {
		t.Errorf("got %+v, want deltas of %v", g, want)
	}
}

// Nodes that nearly lie on a line, or values that dwarf the spot, give differences
// that mean nothing. An exercise boundary within a node of the spot spoils gamma.
func TestGreeksAreRightOrUnavailable(t *testing.T) {
	pair := [2]impl.Asset{{Spot: 113, Vol: 0.13, Div: 0.06}, {Spot: 100, Vol: 0.2, Div: 0.02}}
	for _, o := range []impl.Option{
		{Payoff: impl.MinPut, Assets: pair, Corr: -0.999999, Strike: 100, Rate: 0.02, Expiry: 4},
		{Payoff: impl.BasketCall, Assets: pair, Corr: 0.999999, Strike: 200, Rate: 0.02, Expiry: 4},
		{Payoff: impl.Put, Assets: [2]impl.Asset{{Spot: 1, Vol: 0.2}}, Strike: 1e11, Rate: 0.05, Expiry: 1},
		{Payoff: impl.Put, Style: impl.American, Assets: [2]impl.Asset{{Spot: 80.9, Vol: 0.2}}, Strike: 100, Rate: 0.05, Expiry: 1},
	} {
		truth, err := reference.Price(o)
		if err != nil {
			t.Fatal(err)
		}
		got := map[string]impl.Greeks{"on request": within(t, o, scheme.DefaultAccuracy(o), impl.Limits{}).Greeks}
		for _, s := range []impl.Scheme{scheme.CRR(), scheme.Rubinstein(), scheme.KornMuller()} {
			if s.Assets != o.NumAssets() || o.Style == impl.American {
				continue
			}
			r, err := s.On(parallel.Engine{}).Price(t.Context(), o, 200)
			if err != nil {
				t.Fatal(err)
			}
			got[s.Name] = r.Greeks
		}
		for by, g := range got {
			// Loose, since the faults that this guards against are of 100% and more.
			want, unit := truth.Greeks, 0.1/o.Assets[0].Spot
			if g.Available && (math.Abs(g.Delta[0]-want.Delta[0]) > 0.02 || math.Abs(g.Gamma[0]-want.Gamma[0]) > 0.3*max(want.Gamma[0], unit)) {
				t.Errorf("%+v, %s: got %+v, want %+v", o, by, g, want)
			}
		}
	}
}
