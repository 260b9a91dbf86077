package reference_test

import (
	"errors"
	"math"
	"testing"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/reference"
)

func oneAsset(p impl.Payoff, spot, vol, div, rate, expiry float64) impl.Option {
	return impl.Option{Payoff: p, Style: impl.American, Assets: [2]impl.Asset{{Spot: spot, Vol: vol, Div: div}}, Strike: 100, Rate: rate, Expiry: expiry}
}

func TestLongAmericansArePerpetual(t *testing.T) {
	for _, c := range []struct{ spot, vol, div, rate, expiry float64 }{
		{100, 0.2, 0, 0.05, 1000}, {100, 0.004, 0, 0.12, 20}, {100, 1e-5, 0, 0.05, 1}, {60, 0.3, 0.2, 0.1, 500}, {150, 2, -0.1, 0.5, 100},
	} {
		// Merton (1973): the put is (K − B)·(S/B)^power, with B = K·power/(power − 1).
		drift := c.rate - c.div - c.vol*c.vol/2
		power := (-drift - math.Sqrt(drift*drift+2*c.rate*c.vol*c.vol)) / (c.vol * c.vol)
		boundary := 100 * power / (power - 1)
		o := oneAsset(impl.Put, c.spot, c.vol, c.div, c.rate, c.expiry)
		near(t, o, price(t, o).Value, (100-boundary)*math.Pow(c.spot/boundary, power), 1e-6)
	}
}

// The two methods share nothing: one finds a boundary, the other integrates
// between dates. A Bermudan falls short by a series in 1/√dates from 1/dates on.
func TestBermudansTendToTheAmerican(t *testing.T) {
	for _, o := range []impl.Option{
		oneAsset(impl.Put, 100, 0.2, 0, 0.05, 1), oneAsset(impl.Call, 110, 0.4, 0.08, 0.03, 2),
		oneAsset(impl.Put, 90, 0.3, 0.09, 0.06, 3), oneAsset(impl.Call, 100, 0.25, 0, -0.04, 2),
	} {
		bermudan := o
		bermudan.Style = impl.Bermudan
		var v [3]float64
		for i := range v {
			bermudan.ExerciseDates = 100 << i
			v[i] = price(t, bermudan).Value
		}
		first, second := 2*v[1]-v[0], 2*v[2]-v[1]
		near(t, o, price(t, o).Value, second+(second-first)/(2*math.Sqrt2-1), 1e-5) // the series' next term
	}
}

func TestKnownFutures(t *testing.T) {
	for _, c := range []struct {
		option impl.Option
		dates  int
		want   float64
	}{
		{oneAsset(impl.Put, 90, 0, 0, 0.05, 1), 0, 10},
		{oneAsset(impl.Put, 90, 0, 0, 0.05, 1), 4, 100*math.Exp(-0.0125) - 90},
		{oneAsset(impl.Call, 110, 0, 0, 0.05, 1), 0, 110 - 100*math.Exp(-0.05)},
		{oneAsset(impl.Put, 100, 0, 0.1, 0.05, 30), 0, 25}, // u − u² is largest at u = ½
		{oneAsset(impl.Put, 100, 1e-8, 0.1, 0.05, 30), 0, 25},
		{oneAsset(impl.Put, 100, 0, 0.1, 0.05, 30), 3, 100 * (math.Exp(-0.5) - math.Exp(-1))},
		{oneAsset(impl.DigitalCall, 80, 0, 0, 0.05, 10), 0, 0.8}, // discounting undoes the growth
		{oneAsset(impl.DigitalCall, 80, 1e-6, 0, 0.05, 10), 0, 0.8},
		{oneAsset(impl.DigitalCall, 80, 0, 0, 0.05, 10), 10, math.Exp(-0.25)},
		{oneAsset(impl.DigitalCall, 80, 1e-6, 0, 0.05, 10), 10, math.Exp(-0.25)},
		{oneAsset(impl.DigitalPut, 110, 0, 0, 0.05, 10), 0, 0},
		{oneAsset(impl.DigitalPut, 100, 0.2, 0, 0.05, 1), 0, 1},
		{oneAsset(impl.Put, 90, 0.2, 0, 0.05, 0), 0, 10},
	} {
		if c.option.ExerciseDates = c.dates; c.dates > 0 {
			c.option.Style = impl.Bermudan
		}
		near(t, c.option, price(t, c.option).Value, c.want, 1e-8*c.option.Scale())
	}
}

func TestEarlyExerciseIsOrderedAtTheEdges(t *testing.T) {
	s := seeded(8)
	for i := range 600 {
		o := s.edgy([]impl.Payoff{impl.Call, impl.Put, impl.DigitalCall, impl.DigitalPut, impl.Exchange}[i%5], impl.European)
		o.Weights = [2]float64{} // with one below 0, an exchange is a basket
		below := price(t, o).Value
		for _, dates := range []int{3, 12, 0} {
			if o.Style, o.ExerciseDates = impl.Bermudan, dates; dates == 0 {
				o.Style, below = impl.American, max(below, o.Pays(o.Assets[0].Spot, o.Assets[1].Spot))
			}
			r, err := reference.Price(o)
			negative := min(o.Rate, o.Assets[0].Div, o.Assets[1].Div) < 0
			if errors.Is(err, reference.ErrNoMethod) && negative {
				continue
			}
			if err != nil || r.Value < below-1e-8*o.Scale() {
				t.Errorf("%+v: got %v, %v; want at least %v", o, r.Value, err, below)
			}
			below = r.Value
		}
	}
}

func BenchmarkPrice(b *testing.B) {
	s := seeded(9)
	for _, o := range []impl.Option{
		s.ordinary(impl.Call, impl.European), s.ordinary(impl.MaxCall, impl.European), s.ordinary(impl.SpreadCall, impl.European),
		oneAsset(impl.Put, 100, 0.2, 0, 0.05, 1), s.ordinary(impl.Put, impl.Bermudan),
	} {
		b.Run("method="+price(b, o).Method, func(b *testing.B) {
			for b.Loop() {
				price(b, o)
			}
		})
	}
}
