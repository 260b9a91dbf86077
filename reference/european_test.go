package reference_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/reference"
)

func ExamplePrice() {
	r, err := reference.Price(impl.Option{
		Payoff: impl.Put, Style: impl.American,
		Assets: [2]impl.Asset{{Spot: 100, Vol: 0.25, Div: 0.05}}, Strike: 100, Rate: 0.05, Expiry: 1,
	})
	fmt.Printf("%.6f %s %v\n", r.Value, r.Method, err)
	// Output: 9.569445 andersen-lake-offengenden <nil>
}

func price(t testing.TB, o impl.Option) reference.Result {
	t.Helper()
	r, err := reference.Price(o)
	if err != nil {
		t.Fatalf("%+v: %v", o, err)
	}
	return r
}

func near(t *testing.T, o impl.Option, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%+v: got %.15g, want %.15g within %.2g", o, got, want, tolerance)
	}
}

// source draws options.
type source struct{ *rand.Rand }

func seeded(seed uint64) source { return source{rand.New(rand.NewPCG(seed, 0))} }

func (s source) between(lo, hi float64) float64 { return lo + (hi-lo)*s.Float64() }

// mostly returns usual two times in three, and otherwise one of the edges.
func (s source) mostly(usual float64, edges ...float64) float64 {
	if s.IntN(3) > 0 {
		return usual
	}
	return edges[s.IntN(len(edges))]
}

func (s source) ordinary(p impl.Payoff, style impl.Style) impl.Option {
	o := impl.Option{Payoff: p, Style: style, Strike: 100, Rate: s.between(0, 0.1), Expiry: s.between(0.1, 5)}
	for a := range p.Assets() {
		o.Assets[a] = impl.Asset{Spot: s.between(70, 130), Vol: s.between(0.1, 0.6), Div: s.between(0, 0.1)}
	}
	if p.Assets() == 2 {
		o.Corr, o.Weights = s.between(-0.9, 0.9), [2]float64{s.between(0.5, 1.5), s.between(0.5, 1.5)}
	}
	if style == impl.Bermudan {
		o.ExerciseDates = 2 + s.IntN(11)
	}
	return o
}

func (s source) edgy(p impl.Payoff, style impl.Style) impl.Option {
	o := s.ordinary(p, style)
	o.Strike, o.Rate, o.Expiry = s.mostly(100, 0, 1, 1e4), s.mostly(o.Rate, 0, -0.03, 1e-9), s.mostly(o.Expiry, 1e-6, 1.0/365, 25)
	for a, asset := range o.Assets[:p.Assets()] {
		o.Assets[a] = impl.Asset{
			Spot: s.mostly(asset.Spot, 100), Vol: s.mostly(asset.Vol, 0, 1e-8, 1e-3, 0.2, 2), Div: s.mostly(asset.Div, 0, -0.02, o.Rate),
		}
	}
	if p.Assets() == 2 {
		o.Corr = s.mostly(o.Corr, -1, 1, 0, 0.999999, -0.999999)
	}
	if p >= impl.BasketCall {
		o.Weights[s.IntN(2)] *= s.mostly(1, -1, 0)
		o.Strike *= s.mostly(1, -1)
	}
	return o
}

// byDirections integrates the payoff over the two normals that drive it, sharing
// no formula with the package. Along each ray from the origin it uses the
// midpoint rule, whose errors at the kinks average out between rays.
func byDirections(o impl.Option) float64 {
	const rays, points, radius = 499, 500, 10.0
	var sum float64
	for i := range rays {
		angle, shift := 2*math.Pi*float64(i)/rays, math.Mod(float64(i)*math.Phi, 1)
		along := [2]float64{math.Cos(angle), math.Cos(angle - math.Acos(o.Corr))}
		for k := range points {
			r := (float64(k) + shift) * radius / points
			var s [2]float64
			for a, asset := range o.Assets {
				dev := asset.Vol * math.Sqrt(o.Expiry)
				s[a] = asset.Spot * math.Exp((o.Rate-asset.Div)*o.Expiry-dev*dev/2+dev*r*along[a])
			}
			sum += o.Pays(s[0], s[1]) * r * math.Exp(-r*r/2)
		}
	}
	return sum * radius / points / rays * math.Exp(-o.Rate*o.Expiry)
}

func TestEuropeansMatchDirectIntegration(t *testing.T) {
	s := seeded(1)
	for i := range 3 * len(impl.Payoffs()) {
		p := impl.Payoffs()[i/3]
		if p == impl.DigitalCall || p == impl.DigitalPut {
			continue // they are checked as the slope of a vanilla
		}
		o := s.edgy(p, impl.European)
		o.Expiry = min(o.Expiry, 2) // so that the mass is within the radius
		// The tolerance is the error of byDirections.
		near(t, o, price(t, o).Value, byDirections(o), 5e-5*o.Scale())
	}
}

func TestDigitalIsTheSlopeInTheStrike(t *testing.T) {
	s := seeded(2)
	for range 50 {
		o := s.ordinary(impl.DigitalPut, impl.European)
		above, below, call := o, o, o
		above.Payoff, above.Strike, below.Payoff, below.Strike, call.Payoff = impl.Put, 100.001, impl.Put, 99.999, impl.DigitalCall
		slope := (price(t, above).Value - price(t, below).Value) / 0.002
		near(t, o, price(t, o).Value, slope, 1e-7) // the difference's own error
		near(t, call, price(t, call).Value, math.Exp(-o.Rate*o.Expiry)-slope, 1e-7)
	}
}

// The identities set one method against another, to the accuracy that Price states.
func TestEuropeanIdentitiesHoldAtTheEdges(t *testing.T) {
	s := seeded(3)
	for range 1000 {
		o := s.edgy(impl.MaxCall, impl.European)
		with := func(p impl.Payoff, strike float64, weights ...float64) float64 {
			changed := o
			changed.Payoff, changed.Strike = p, strike
			copy(changed.Weights[:], weights)
			return price(t, changed).Value
		}
		k, w, tolerance := o.Strike, o.Weights, 2e-12*o.Scale()
		near(t, o, with(impl.MaxCall, k)+with(impl.MinCall, k), with(impl.BasketCall, k, w[0], 0)+with(impl.BasketCall, k, 0, w[1]), tolerance)
		near(t, o, with(impl.MaxCall, k)-with(impl.MaxPut, k), with(impl.Exchange, 0)+with(impl.BasketCall, 0, 0, w[1])-k*math.Exp(-o.Rate*o.Expiry), tolerance)
		near(t, o, with(impl.MinCall, k)-with(impl.MinPut, k), with(impl.BasketCall, 0, w[0], 0)-with(impl.Exchange, 0)-k*math.Exp(-o.Rate*o.Expiry), tolerance)
		near(t, o, with(impl.SpreadCall, 1e-20), with(impl.Exchange, 0), tolerance)
		near(t, o, with(impl.BasketPut, k, 1e-20, w[1]), with(impl.BasketPut, k, 0, w[1]), tolerance)
		near(t, o, with(impl.BasketCall, k)-with(impl.BasketPut, k), with(impl.BasketCall, 0)-k*math.Exp(-o.Rate*o.Expiry), tolerance)
	}
}

// In units of the first asset a spread is a basket put, with another integrand.
func TestSpreadIsABasketPutUnderAChangeOfNumeraire(t *testing.T) {
	s := seeded(4)
	for range 500 {
		o := s.edgy(impl.MaxCall, impl.European)
		o.Payoff, o.Weights, o.Strike = impl.SpreadCall, [2]float64{}, s.between(1, 60)
		a, b := o.Assets[0], o.Assets[1]
		x, y := a.Vol-o.Corr*b.Vol, b.Vol*math.Sqrt((1-o.Corr)*(1+o.Corr))
		put := impl.Option{
			Payoff: impl.BasketPut, Strike: a.Spot, Rate: a.Div, Expiry: o.Expiry, Corr: math.Cos(math.Atan2(y, x)),
			Assets: [2]impl.Asset{{Spot: b.Spot, Vol: math.Hypot(x, y), Div: b.Div}, {Spot: o.Strike, Vol: a.Vol, Div: o.Rate}},
		}
		near(t, o, price(t, o).Value, price(t, put).Value, 2e-12*o.Scale())
	}
}

func TestGreeksAreTheValuesDerivatives(t *testing.T) {
	s := seeded(5)
	for i := range 8 * len(impl.Payoffs()) {
		p, style := impl.Payoffs()[i/8], impl.European
		if p.Assets() == 1 || p == impl.Exchange {
			style = impl.Styles()[i%3]
		}
		o := s.ordinary(p, style)
		r, want := price(t, o), impl.Greeks{Available: true}
		for a := range p.Assets() {
			const h = 0.05
			up, down := o, o
			up.Assets[a].Spot, down.Assets[a].Spot = o.Assets[a].Spot+h, o.Assets[a].Spot-h
			above, below := price(t, up).Value, price(t, down).Value
			want.Delta[a], want.Gamma[a] = (above-below)/(2*h), (above-2*r.Value+below)/(h*h)
		}
		want.Theta = r.Greeks.Theta
		if style != impl.Bermudan { // whose dates would move with the expiry
			later, sooner := o, o
			later.Expiry, sooner.Expiry = o.Expiry+1e-3, o.Expiry-1e-3
			want.Theta = (price(t, sooner).Value - price(t, later).Value) / 2e-3
		}
		// The differences are good to about this.
		if diff := cmp.Diff(want, r.Greeks, cmpopts.EquateApprox(2e-4, 2e-6)); diff != "" {
			t.Errorf("%+v (-differences +greeks):\n%s", o, diff)
		}
	}
}

func TestSpreadGammaAtPerfectCorrelation(t *testing.T) {
	// With equal volatilities, S1 − S2 is one lognormal asset, at 100 here.
	o := impl.Option{Payoff: impl.SpreadCall, Assets: [2]impl.Asset{{Spot: 150, Vol: 0.2}, {Spot: 50, Vol: 0.2}}, Corr: 1, Strike: 100, Expiry: 1}
	delta, gamma := distuv.UnitNormal.CDF(0.1), distuv.UnitNormal.Prob(0.1)/20
	want := impl.Greeks{Available: true, Delta: [2]float64{delta, -delta}, Gamma: [2]float64{gamma, gamma}, Theta: -200 * gamma}
	if diff := cmp.Diff(want, price(t, o).Greeks, cmpopts.EquateApprox(1e-6, 0)); diff != "" { // rounding, in a spike 1e-8 wide
		t.Error(diff)
	}
}

func TestValuesScaleToExtremePrices(t *testing.T) {
	s := seeded(6)
	for i := range 20 * len(impl.Payoffs()) {
		o := s.edgy(impl.Payoffs()[i/20], impl.Styles()[i%3])
		r, err := reference.Price(o)
		if errors.Is(err, reference.ErrNoMethod) && o.Style != impl.European {
			continue
		}
		scaled, factor := o, math.Ldexp(1, 310*(i%2*2-1))
		scaled.Assets[0].Spot, scaled.Assets[1].Spot, scaled.Strike = o.Assets[0].Spot*factor, o.Assets[1].Spot*factor, o.Strike*factor
		near(t, o, price(t, scaled).Value/scaled.Scale(), r.Value/o.Scale(), 1e-13) // a power of 2 changes no rounding
	}
}

func TestLastStepIsTheEuropeanValue(t *testing.T) {
	s := seeded(7)
	for i := range 200 * len(impl.Payoffs()) {
		o := s.ordinary(impl.Payoffs()[i/200], impl.European)
		o.Expiry = 0.01
		tolerance := 1e-10 // what lies beyond a kink's reach
		if o.Payoff >= impl.BasketCall && o.Payoff != impl.Exchange {
			// One lognormal misses the skew of a sum of two, which is worth up to
			// φ(1)/2 of a step's variance, on amounts of up to twice the scale.
			tolerance = 0.24 * math.Pow(max(o.Assets[0].Vol, o.Assets[1].Vol), 2) * o.Expiry
			f := o.Form()
			o.Strike = math.Abs(f.Coef[0]*o.Assets[0].Spot+f.Coef[1]*o.Assets[1].Spot) * s.between(0.9, 1.1)
		}
		near(t, o, reference.LastStep(o, o.Expiry)(o.Assets[0].Spot, o.Assets[1].Spot), price(t, o).Value, tolerance*o.Scale())
	}
}

func TestErrors(t *testing.T) {
	put := impl.Option{Payoff: impl.Put, Style: impl.American, Assets: [2]impl.Asset{{Spot: 100, Vol: 0.2}}, Strike: 100, Expiry: 1}
	for name, change := range map[string]func(*impl.Option){
		"two boundaries":   func(o *impl.Option) { o.Rate, o.Assets[0].Div = -0.01, -0.05 },
		"two assets":       func(o *impl.Option) { o.Payoff, o.Assets[1] = impl.MinCall, o.Assets[0] },
		"custom payoff":    func(o *impl.Option) { o.Payoff, o.Func = impl.Custom, math.Max },
		"overflow":         func(o *impl.Option) { o.Rate = -1000 },
		"a million dates":  func(o *impl.Option) { o.Style, o.ExerciseDates, o.Rate = impl.Bermudan, 1e6, 0.05 },
		"digital, r below": func(o *impl.Option) { o.Payoff, o.Rate = impl.DigitalPut, -0.01 },
	} {
		o := put
		change(&o)
		if _, err := reference.Price(o); !errors.Is(err, reference.ErrNoMethod) || !errors.Is(err, impl.ErrRefused) {
			t.Errorf("%s: got %v, want ErrNoMethod", name, err)
		}
	}
	put.Assets[0].Vol = math.NaN()
	_, err := reference.Price(put)
	if _, ok := errors.AsType[*impl.InputError](err); !ok {
		t.Errorf("a volatility of NaN gives %v, want an InputError", err)
	}
}
