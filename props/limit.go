package props

import (
	"fmt"
	"math"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/reference"
)

// right checks that the case converges to the value of same, which is the case's
// own option or one worth as much.
func (p *probe) right(same impl.Option, allow allowance) bool {
	want, whose := truth(same, p.steps), ""
	if same.Payoff != p.Payoff {
		whose = fmt.Sprintf("the %v on one asset that it amounts to, ", same.Payoff)
	}
	if !want.exact {
		own := allow
		allow = func(n int) float64 { return yardstickShare * own(n) }
	}
	return p.inTheLimit(allow, func(n int) claim {
		got := p.value(p.Option, n)
		if !want.exact && n > p.steps && p.found == nil {
			want = yardstick(same, n)
		}
		return claim{"the value", got, equal, want.value, whose + "by " + want.method}
	})
}

// yardstickShare widens an allowance for the yardstick's own error.
const yardstickShare = 1.25

// sometimesHigh starts some ladders near the top, since a fault that grows with the
// steps could be cleared on a low rung.
func sometimesHigh(_ dice, t *trial) {
	if t.round%8 == 7 {
		t.steps += t.top / 3
	}
}

// converges acquits a narrow breach that is only the top of a swing. Extrapolating
// a lattice that is not smoothed makes those up to four times as large.
func converges(p *probe) bool {
	p.right(p.Option, latticeError(p.Option))
	if c := p.found; c != nil && math.Abs(c.Got-c.Want) < 2.5*c.Allowed {
		p.found = nil
		mean := p.meanError(c.Steps, func(o impl.Option) known { return truth(o, c.Steps) })
		if p.forgive(); p.found == nil && !(math.Abs(mean) <= c.Allowed/2) {
			p.found = c
		}
	}
	return true
}

func answers(p *probe) bool {
	p.Option = benign(impl.Option{Payoff: p.Payoff, Style: p.Style})
	return p.exactly(0, func(n int) claim { return claim{"the value", p.value(p.Option, n), atLeast, 0, ""} })
}

// atTheMoney makes a case in which no lattice is exact by luck, as one is when it
// exercises today.
func atTheMoney(d dice, t *trial) {
	t.Option = benign(impl.Option{Payoff: t.Payoff, Style: t.Style})
	t.Assets[0].Spot *= d.between(0.97, 1.03)
}

func worthWaiting(t trial) bool {
	return t.Pays(t.Assets[0].Spot, t.Assets[1].Spot) < 0.25*deviation(t.Option)*t.Assets[0].Spot && !isSure(t)
}

// keepsImproving finds steps that are capped or ignored. Two lattices of different
// steps do not agree to ten digits unless both are right.
func keepsImproving(p *probe) bool {
	const closedForm = 1e-5 // of the spread: more than any usual formula for the normal distribution loses
	most := p.mostSteps()
	fewer := most - max(most/16, 6)*2 // as odd or even, and beyond any usual rounding of the count
	if fewer < 8 {
		return false
	}
	before, after := p.value(p.Option, fewer), p.value(p.Option, most)
	g := measureUp(p.Option)
	if p.found != nil || math.Abs(after-before) > 1e-13*g.size {
		return true
	}
	want := truth(p.Option, most)
	c := claim{fmt.Sprintf("the value, the same at %d steps as at %d", most, fewer), after, equal, want.value, "by " + want.method}
	if c.breach() > closedForm*g.spread {
		p.convict(c, most, closedForm*g.spread)
	}
	return true
}

// greeks measures each greek by what it adds to the value over a deviation of the
// price or over the whole expiry. A derivative magnifies a lattice's error by a
// factor of the order of 1 in those units, and is read a step or two from today.
func greeks(p *probe) bool {
	want, err := reference.Price(p.Option)
	if err != nil || !want.Greeks.Available {
		return false
	}
	magnified, offered := latticeError(p.Option), false
	allow := func(n int) float64 { return 6 * magnified(n) }
	var unit float64 // of the claim last made
	p.inTheLimit(allow, func(n int) claim {
		got := p.result(p.Option, n).Greeks
		if offered = got.Available; !offered {
			return claim{}
		}
		a := p.pick / 3 % p.NumAssets()
		move := p.Assets[a].Spot * p.Assets[a].Vol * math.Sqrt(p.Expiry)
		c := claim{"theta", got.Theta, equal, want.Greeks.Theta, "by " + want.Method}
		switch unit = p.Expiry; p.pick % 3 {
		case 0:
			c.what, c.got, c.want, unit = fmt.Sprint("delta ", a+1), got.Delta[a], want.Greeks.Delta[a], move
		case 1:
			c.what, c.got, c.want, unit = fmt.Sprint("gamma ", a+1), got.Gamma[a], want.Greeks.Gamma[a], move*move/2
		}
		c.what, c.got, c.want = fmt.Sprintf("%s times %.4g", c.what, unit), c.got*unit, c.want*unit
		return c
	})
	return offered || p.found != nil
}
