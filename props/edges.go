package props

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// The edge laws share one check, convergence, and differ in where they look.

func edgeVolatility(d dice, t *trial) {
	tiny := d.oneOf(0, 0, 1e-12, 1e-8, 1e-5, 1e-3, 0.01)
	switch a := d.Intn(t.NumAssets()); {
	case d.chance(0.2):
		t.Assets[a].Vol, t.Expiry = d.between(1, 3), d.across(0.05, 1)
	case d.chance(0.5):
		t.Assets[a].Vol = tiny
	default:
		for a := range t.NumAssets() {
			t.Assets[a].Vol = tiny
		}
	}
	// Without carry, trees whose grid does not drift can take a tiny volatility too.
	if d.chance(0.5) {
		for a := range t.NumAssets() {
			t.Assets[a].Div = t.Rate
		}
	}
	if d.chance(0.3) && deviation(t.Option) > 1e-6 {
		strikeAt(&t.Option, d.between(-1.5, 1.5))
	}
}

func edgeExpiry(d dice, t *trial) {
	const day = 1.0 / 365
	t.Expiry = d.oneOf(0, 0, 1e-9, day/1440, day/24, day/2, day, 10, 30)
	if t.Expiry > 1 {
		t.Rate /= 2
		for a := range t.NumAssets() {
			t.Assets[a].Vol, t.Assets[a].Div = d.between(0.1, 0.25), t.Assets[a].Div/2
		}
	}
	if t.Expiry > 0 && d.chance(0.7) {
		if t.NumAssets() == 2 {
			t.Assets[1].Spot = t.Assets[0].Spot * math.Exp(d.between(-1, 1)*deviation(t.Option))
		}
		strikeAt(&t.Option, d.between(-1.5, 1.5))
	}
}

// edgeRates tries each sign of the rate with each of the yield, mostly in the
// money, where the usual shortcuts about early exercise go wrong.
func edgeRates(d dice, t *trial) {
	signed := func() float64 { return d.oneOf(-1, -1, 0, 1) * d.between(0.01, 0.1) }
	t.Rate, t.Expiry = signed(), d.between(0.5, 3)
	if d.chance(0.1) {
		t.Rate, t.Expiry = d.between(0.2, 0.6), d.between(0.1, 1)
	}
	same := signed()
	for a := range t.NumAssets() {
		t.Assets[a].Vol, t.Assets[a].Div = d.between(0.1, 0.3), d.oneOf(0, same, signed())
	}
	strikeAt(&t.Option, strikeSign(t.Option)*d.between(-0.5, 2.5))
}

func edgeCorrelation(d dice, t *trial) {
	t.Corr = d.oneOf(1, -1) * d.oneOf(1, 1, 1, 0.999, 0.99, 0.95)
	if d.chance(0.5) {
		// Twins, or mirror images: all that is left of their difference is the error.
		t.Assets[1], t.Weights = t.Assets[0], [2]float64{}
		t.Expiry = d.across(0.02, 0.5)
		strikeAt(&t.Option, d.oneOf(0, d.between(-1, 1)))
	}
}

func edgeStrike(d dice, t *trial) {
	switch {
	case t.Payoff == impl.Exchange:
		t.Assets[1].Spot *= d.across(1e-4, 1e4)
	case d.chance(0.15):
		t.Strike = 0
	case d.chance(0.4):
		t.Strike = t.Assets[0].Spot * d.across(1e-6, 1e6)
	default:
		strikeAt(&t.Option, d.oneOf(-1, 1)*d.between(2.5, 8))
	}
}

func edgePrices(d dice, t *trial) {
	t.Option = rescaled(t.Option, math.Pow(10, d.oneOf(-1, 1)*d.oneOf(4, 6, 9, 12, 20, 40)))
}

// rightOrRefused also holds the value to its bounds at the first rung, since
// nonsense at few steps is nonsense all the same.
func rightOrRefused(p *probe) bool {
	n := p.rungs()[0]
	_, upper := bounds(p.Option)
	v, allowed := p.value(p.Option, n), latticeError(p.Option)(n)
	if p.forgive() == nil && p.found == nil {
		if c := (claim{"the value", v, atMost, upper + allowed, "all that it can deliver"}); c.breach() > 0 {
			c.want = upper
			p.convict(c, n, allowed)
		} else if v < -roundingError(p.Option) {
			p.convict(claim{"the value", v, atLeast, 0, ""}, n, roundingError(p.Option))
		}
	}
	return p.found != nil || converges(p)
}
