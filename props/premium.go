package props

import (
	"fmt"
	"math"
	"slices"

	"github.com/latticebench/latticebench/impl"
)

// These laws look at what early exercise adds, which is small beside a lattice's
// error. So they compare styles on the same lattice, where most of it cancels.

// worthExercising makes an option near the money whose holder pays dearly for waiting.
func worthExercising(d dice, t *trial) {
	f, costly := t.Form(), d.between(0.06, 0.12)
	t.Expiry, t.Rate, t.Corr, t.Weights = d.between(0.7, 1.5), 0, 0.6*t.Corr, [2]float64{}
	if strikeSign(t.Option) > 0 {
		t.Rate = costly
	}
	for a := range t.NumAssets() {
		t.Assets[a] = impl.Asset{Spot: t.Assets[0].Spot * d.between(0.95, 1.05), Vol: d.between(0.2, 0.3)}
		if f.Coef[a] > 0 {
			t.Assets[a].Div = costly
		}
	}
	strikeAt(&t.Option, 0)
	t.steps = []int{2, 3, 4 + d.Intn(12), 50 + d.Intn(70)/t.NumAssets()}[t.round%4]
}

// deeper returns o with its assets moved z deviations into the money.
func deeper(o impl.Option, z float64) impl.Option {
	for a, coef := range o.Form().Coef {
		if coef != 0 {
			o.Assets[a].Spot *= math.Exp(math.Copysign(z*o.Assets[a].Vol*math.Sqrt(o.Expiry), coef))
		}
	}
	return o
}

// exerciseAtEveryStep convicts an American that is below that Bermudan at some
// spots and above it at none. Extrapolation and interpolation scatter the two both
// ways, and a pricer that has another method for each style shows it where exercise
// cannot pay.
func exerciseAtEveryStep(p *probe) bool {
	n, allowed := min(p.steps, p.top), roundingError(p.Option)
	if !p.info.Supports(restyled(p.Option, impl.Bermudan, n)) {
		return p.exerciseHalfway()
	}
	if !p.sameLattice(n) {
		return p.found != nil
	}
	var lowest claim
	var at float64
	above := func(z float64) bool {
		o := deeper(p.Option, z)
		c := claim{"the american", p.value(o, n), atLeast, p.value(restyled(o, impl.Bermudan, n), n), fmt.Sprintf("the bermudan with %d dates", n)}
		now := o.Pays(o.Assets[0].Spot, o.Assets[1].Spot)
		if c.got > now+allowed && lowest.breach() <= allowed {
			lowest, at = c, z
		}
		return p.found != nil || c.got > max(c.want, now)+allowed
	}
	if slices.ContainsFunc([]float64{0, 0.15, 0.3, 0.5, 0.8}, above) || lowest.breach() <= allowed {
		return true
	}
	// A spline's ripple changes sign from node to node, whose spacing is not known.
	for by := 0.004; by < 0.5; by *= 1.5 {
		if above(at+by) || above(at-by) {
			return true
		}
	}
	p.Option = deeper(p.Option, at)
	p.convict(lowest, n, allowed)
	return true
}

// sameLattice reports whether the case's American and its Bermudan with a date at
// every step agree to rounding once exercise is made pointless.
func (p *probe) sameLattice(steps int) bool {
	o := p.Option
	o.Rate, o.Assets[0].Div, o.Assets[1].Div = -0.02*strikeSign(o), 0, 0
	if !isConvex(o) { // put the line where the assets cross out of reach
		o.Assets[1].Spot *= math.Pow(100, -strikeSign(o))
	}
	american, bermudan := p.result(o, steps), p.result(restyled(o, impl.Bermudan, steps), steps)
	return math.Abs(american.Value-bermudan.Value) <= roundingError(p.Option) && american.Steps == bermudan.Steps
}

// exerciseHalfway is for a pricer without Bermudans. In two steps, there are spots
// at which exercise pays after the first though not today.
func (p *probe) exerciseHalfway() bool {
	var c claim
	for k := range 12 {
		o := deeper(p.Option, 0.1*float64(k))
		floor := max(p.value(restyled(o, impl.European, 0), 2), o.Pays(o.Assets[0].Spot, o.Assets[1].Spot))
		c = claim{"the american", p.value(o, 2), equal, floor, ""}
		if p.found != nil || c.breach() > roundingError(o) {
			return true
		}
	}
	p.found = &Counterexample{
		Finding: WrongValue, Option: p.Option, Steps: 2, Got: c.got, Want: c.want,
		Detail: "at 12 spots from this one into the money, the american is just the larger of the european and what exercise pays today",
	}
	return true
}

// richPremium makes an option that is worth exercising and has a reference, which
// on two assets means that one of them counts for nothing.
func richPremium(d dice, t *trial) {
	worthExercising(d, t)
	if t.NumAssets() == 2 {
		collapse(d, t)
	}
	if t.Style == impl.Bermudan {
		t.ExerciseDates = 3
	}
	t.steps = 15 << (2 * (t.index % 2)) // half start high, where exercise at too few dates shows
}

// withReference returns o, or the option on one asset that it amounts to.
func withReference(o impl.Option) (impl.Option, bool) {
	if o.NumAssets() == 1 {
		return o, true
	}
	return collapsed(o)
}

// hasRichPremium asks that waiting cost, over the expiry, a fair part of a deviation.
func hasRichPremium(t trial) bool {
	o, ok := withReference(t.Option)
	cost := o.Rate - o.Assets[0].Div
	if o.Payoff == impl.Call {
		cost = -cost
	}
	dev := deviation(o)
	return ok && min(o.Rate, o.Assets[0].Div) >= 0 && cost*o.Expiry >= 0.15*dev && cost*o.Expiry <= dev &&
		math.Abs(math.Log(o.Assets[0].Spot/o.Strike)) < 0.5*dev && t.ExerciseDates%2 == 1 == (t.Style == impl.Bermudan)
}

func exercisePremium(p *probe) bool {
	const floor = 0.025 // the least error in the premium that is told from none
	// Without a European on the same lattice, it takes more spots to even out the swings.
	spots, paired := 24, p.info.Supports(restyled(p.Option, impl.European, 0))
	if paired {
		spots = 8
	}
	var options []impl.Option
	var premium, european float64
	for k := range spots {
		o := p.Option
		if z := 0.9 * float64(k) / float64(spots); o.Strike == 0 {
			o = deeper(o, z/2)
		} else {
			one, _ := withReference(o)
			o.Strike *= math.Exp(strikeSign(one) * z * deviation(one))
		}
		one, _ := withReference(o)
		held := truth(restyled(one, impl.European, 0), p.top).value
		options, premium, european = append(options, o), premium+truth(one, p.top).value-held, european+held
	}
	p.top = min(p.top, 240/p.NumAssets())
	p.steps = min(p.steps, p.top/4)
	what := fmt.Sprintf("the premium of early exercise at %d points into the money", spots)
	return p.extrapolated(what, trend{floor: floor, perStep: math.Inf(1)}, func(n int) float64 {
		var sum float64
		for _, o := range options {
			if sum += p.value(o, n); paired {
				sum -= p.value(restyled(o, impl.European, 0), n)
			}
		}
		if !paired {
			sum -= european
		}
		return sum/premium - 1
	})
}
