package scheme_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/recombining"
	"github.com/latticebench/latticebench/reference"
	"github.com/latticebench/latticebench/scheme"
)

func accelerated(s impl.Scheme) impl.Pricer {
	return scheme.Richardson(scheme.Smooth(s.On(recombining.Engine{})))
}

func ExampleSmooth() {
	digital := impl.Option{Payoff: impl.DigitalCall, Assets: [2]impl.Asset{{Spot: 100, Vol: 0.2}}, Strike: 105, Rate: 0.05, Expiry: 1}
	truth, _ := reference.Price(digital)
	plain := scheme.CRR().On(recombining.Engine{})
	for _, p := range []impl.Pricer{plain, scheme.Smooth(plain)} {
		r, err := p.Price(context.Background(), digital, 100)
		fmt.Printf("%s is off by %.3f %v\n", p.Info().Name, math.Abs(r.Value-truth.Value), err)
	}
	// Output:
	// crr is off by 0.021 <nil>
	// crr+smooth is off by 0.000 <nil>
}

func ExampleRichardson() {
	put := impl.Option{
		Payoff: impl.Put, Style: impl.American,
		Assets: [2]impl.Asset{{Spot: 100, Vol: 0.2}}, Strike: 100, Rate: 0.05, Expiry: 1,
	}
	p := scheme.Richardson(scheme.Smooth(scheme.Tian().On(recombining.Engine{})))
	r, err := p.Price(context.Background(), put, 100)
	fmt.Printf("%s %.2f %v\n", p.Info().Name, r.Value, err)
	// Output: tian+smooth+richardson 6.09 <nil>
}

func TestOneSmoothedStepIsTheClosedForm(t *testing.T) {
	r, err := scheme.Smooth(scheme.CRR().On(recombining.Engine{})).Price(t.Context(), textbookCall, 1)
	if err != nil || math.Abs(r.Value-10.450583572185565) > 1e-12 { // rounding
		t.Errorf("got %v, %v", r.Value, err)
	}
}

// linear is a pricer whose error is exactly 1/N. It takes steps in multiples of a
// Bermudan's dates.
type linear struct{}

func (linear) Info() impl.Info { return impl.Info{Name: "linear"} }

func (linear) Price(_ context.Context, o impl.Option, steps int) (impl.Result, error) {
	dates := max(o.ExerciseDates, 1)
	steps = (steps + dates - 1) / dates * dates
	v := 7 + 1/float64(steps)
	return impl.Result{Value: v, Steps: steps, Greeks: impl.Greeks{Available: true, Delta: [2]float64{v}, Gamma: [2]float64{0, v}, Theta: v}}, nil
}

func TestRichardsonCancelsAnErrorInOneOverN(t *testing.T) {
	for _, dates := range []int{0, 1, 2, 9} {
		o := textbookCall
		if o.ExerciseDates = dates; dates > 0 {
			o.Style = impl.Bermudan
		}
		for steps := 1; steps < 40; steps++ {
			r, err := scheme.Richardson(linear{}).Price(t.Context(), o, steps)
			for _, got := range []float64{r.Value, r.Greeks.Delta[0], r.Greeks.Gamma[1], r.Greeks.Theta} {
				if err != nil || !(math.Abs(got-7) < 1e-13) || r.Steps < steps { // rounding
					t.Fatalf("%d steps, %d dates: got %+v, %v; want 7", steps, dates, r, err)
				}
			}
		}
	}
}

func TestAccelerationPaysOnEveryFirstOrderScheme(t *testing.T) {
	for _, s := range scheme.All() {
		if s.Odd {
			continue // centred on the strike, these are of second order already
		}
		samples := newSample()
		var plain, fast float64
		for range size(12) {
			o := samples.ordinary()
			for o.NumAssets() != s.Assets || o.Style != impl.European || o.Form().Shape == impl.Digital {
				o = samples.ordinary()
			}
			o.Corr /= 2 // where every scheme has valid probabilities
			r, err := accelerated(s).Price(t.Context(), o, 64)
			if err != nil {
				t.Fatal(err)
			}
			plain, fast = math.Hypot(plain, plainValue(t, s, o, 64)-exact(t, o)), math.Hypot(fast, r.Value-exact(t, o))
		}
		if !(fast < plain/3) {
			t.Errorf("%s: the error is %.2g plain and %.2g accelerated", s.Name, plain, fast)
		}
	}
}

func TestRichardsonStaysAboveWhatIsCertain(t *testing.T) {
	o := textbookCall
	for _, o.Style = range []impl.Style{impl.European, impl.American} {
		for o.Payoff, o.Strike = impl.Put, 40; o.Strike < 140; o.Strike++ {
			floor := 0.0
			if o.Style == impl.American {
				floor = max(o.Strike-100, 0)
			}
			if r, err := scheme.Richardson(scheme.CRR().On(recombining.Engine{})).Price(t.Context(), o, 5); err != nil || r.Value < floor {
				t.Errorf("%v, strike %v: got %v, %v", o.Style, o.Strike, r.Value, err)
			}
		}
	}
}

func TestRichardsonAsksForStepsThatDo(t *testing.T) {
	o := textbookCall
	o.Assets[0].Vol = 0.011 // CRR needs (0.05/0.011)² = 20.7 steps
	for _, steps := range []int{10, 30} {
		_, err := accelerated(scheme.CRR()).Price(t.Context(), o, steps)
		refusal, ok := errors.AsType[*impl.RefusalError](err)
		if !ok || refusal.MinSteps != 42 {
			t.Fatalf("%d steps: got %v, want a refusal that asks for 42", steps, err)
		}
		if _, err := accelerated(scheme.CRR()).Price(t.Context(), o, refusal.MinSteps); err != nil {
			t.Error(err)
		}
	}
}

func TestSmoothRefusesACustomPayoff(t *testing.T) {
	o, p := textbookCall, accelerated(scheme.CRR())
	o.Payoff, o.Func = impl.Custom, math.Max
	if _, err := p.Price(t.Context(), o, 10); !errors.Is(err, impl.ErrRefused) || p.Info().Supports(o) {
		t.Errorf("got %v, and support %v; want a refusal", err, p.Info().Supports(o))
	}
}
