package impl_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/recombining"
	"github.com/latticebench/latticebench/reference"
	"github.com/latticebench/latticebench/scheme"
)

func option(payoff impl.Payoff) impl.Option {
	o := impl.Option{Payoff: payoff, Strike: 100, Rate: 0.05, Expiry: 1}
	o.Assets[0] = impl.Asset{Spot: 105, Vol: 0.2, Div: 0.02}
	if payoff.Assets() == 2 {
		o.Assets[1], o.Corr = impl.Asset{Spot: 95, Vol: 0.3}, 0.4
	}
	return o
}

func TestPayoffs(t *testing.T) {
	// At prices 120 and 40, with weights 1 and 2 on two assets; for strikes 30 and 230.
	want := map[string][2]float64{
		"call": {90, 0}, "put": {0, 110}, "digital-call": {1, 0}, "digital-put": {0, 1},
		"max-call": {90, 0}, "max-put": {0, 110}, "min-call": {50, 0}, "min-put": {0, 150},
		"basket-call": {170, 0}, "basket-put": {0, 30}, "spread-call": {10, 0}, "spread-put": {0, 190}, "exchange": {40, 40},
	}
	got := map[string][2]float64{}
	for _, payoff := range impl.Payoffs() {
		low := impl.Option{Payoff: payoff, Strike: 30}
		if payoff.Assets() == 2 {
			low.Weights = [2]float64{1, 2}
		}
		high := low
		high.Strike = 230
		got[payoff.String()] = [2]float64{low.Pays(120, 40), high.Pays(120, 40)}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if got := option(impl.DigitalPut).Pays(100*(1+1e-13), 0); got != 0.5 {
		t.Errorf("a digital pays %v within rounding of its strike, want 0.5", got)
	}
}

func TestBadOptionsNameTheField(t *testing.T) {
	for field, spoil := range map[string]func(*impl.Option){
		"payoff":         func(o *impl.Option) { o.Payoff = 0 },
		"style":          func(o *impl.Option) { o.Style = 7 },
		"exercise_dates": func(o *impl.Option) { o.Style = impl.Bermudan },
		"spot1":          func(o *impl.Option) { o.Assets[0].Spot = math.NaN() },
		"spot2":          func(o *impl.Option) { o.Assets[1] = impl.Asset{} },
		"vol2":           func(o *impl.Option) { o.Assets[1].Vol = -0.1 },
		"div1":           func(o *impl.Option) { o.Assets[0].Div = math.Inf(1) },
		"corr":           func(o *impl.Option) { o.Corr = -1.001 },
		"weight2":        func(o *impl.Option) { o.Weights = [2]float64{1, -1} },
		"strike":         func(o *impl.Option) { o.Strike = -1 },
		"rate":           func(o *impl.Option) { o.Rate = math.NaN() },
		"expiry":         func(o *impl.Option) { o.Expiry = -1 },
	} {
		o := option(impl.MaxCall)
		spoil(&o)
		_, err := scheme.NineBranch().On(recombining.Engine{}).Price(t.Context(), o, 5)
		if bad, ok := errors.AsType[*impl.InputError](err); !ok || bad.Field != field || errors.Is(err, impl.ErrRefused) {
			t.Errorf("bad %s: got %v", field, err)
		}
	}
}

func TestRefusalNamesTheLeastSteps(t *testing.T) {
	// crr needs |b|·Δt ≤ σ·√Δt, and so (0.03/0.0013)² = 532.5 steps.
	o := option(impl.Call)
	o.Assets[0].Vol = 0.0013
	_, err := scheme.CRR().Lattice(o, 10)
	if refusal, ok := errors.AsType[*impl.RefusalError](err); !ok || refusal.MinSteps != 533 {
		t.Errorf("got %v, want a refusal that names 533 steps", err)
	}
}

func TestGreeksConverge(t *testing.T) {
	for _, s := range scheme.All() {
		o, steps := option(impl.Call), 2000
		if s.Assets == 2 {
			o, steps = option(impl.Exchange), 120
		}
		want, err := reference.Price(o)
		if err != nil {
			t.Fatal(err)
		}
		got, err := s.On(recombining.Engine{}).Price(t.Context(), o, steps)
		// Greeks are read a step or two from today, so are off by a few parts in N.
		if diff := cmp.Diff(want.Greeks, got.Greeks, cmpopts.EquateApprox(5/float64(steps), 0)); diff != "" || err != nil {
			t.Errorf("%s: %v (-want +got):\n%s", s.Name, err, diff)
		}
	}
}

func TestGreeksOfShortLattices(t *testing.T) {
	exercised := option(impl.Put)
	exercised.Style, exercised.Strike = impl.American, 300
	for steps := 1; steps <= 2; steps++ {
		p := scheme.CRR().On(recombining.Engine{})
		if r, err := p.Price(t.Context(), option(impl.Put), steps); err != nil || r.Greeks.Available {
			t.Errorf("%d steps: got %+v, %v; want no greeks", steps, r.Greeks, err)
		}
		want := impl.Greeks{Available: true, Delta: [2]float64{-1}}
		if r, err := p.Price(t.Context(), exercised, steps); err != nil || r.Greeks != want {
			t.Errorf("%d steps: got %+v, %v; want those of the payoff", steps, r.Greeks, err)
		}
	}
}

// A scheme is a function from one step's inputs to a lattice. This one matches
// the mean and the variance of the log price with equal probabilities.
func ExampleScheme() {
	halves := impl.Scheme{Name: "halves", Assets: 1, Build: func(s impl.Step) impl.Lattice {
		drift, spread := s.Nu(0)*s.Dt, s.Vol(0)*math.Sqrt(s.Dt)
		return s.Binomial(drift+spread, drift-spread, 0.5)
	}}
	call := impl.Option{Payoff: impl.Call, Assets: [2]impl.Asset{{Spot: 100, Vol: 0.2}}, Strike: 100, Rate: 0.05, Expiry: 1}
	r, err := halves.On(recombining.Engine{}).Price(context.Background(), call, 1000)
	fmt.Printf("%.2f %v\n", r.Value, err)
	// Output: 10.45 <nil>
}
