package props

import (
	"fmt"
	"math"
	"slices"

	"github.com/latticebench/latticebench/impl"
)

// schedule lists the step counts to try on so many assets: every one up to 128,
// those that people choose several times over, and higher ones at which buffers,
// tables and shortcuts tend to change. 171! overflows a float64, and so does a
// binomial coefficient of 1030. A 0 stands for a count drawn at random.
func schedule(assets int) []int {
	var every []int
	for n := 1; n <= 128; n++ {
		every = append(every, n)
	}
	if assets == 2 {
		chosen := []int{1, 2, 10, 16, 20, 25, 30, 32, 40, 50, 60, 64, 100}
		return slices.Concat(every, slices.Repeat(chosen, 3), []int{129, 150, 200, 0, 0, reach[2]})
	}
	chosen := []int{1, 2, 10, 20, 25, 32, 50, 64, 100, 128, 200}
	high := []int{129, 150, 171, 250, 255, 256, 257, 300, 365, 400, 500, 501, 512, 513, 750, 999, 1000, 1001, 1024, 1025, 1030, 1500, 2000, 2048}
	return slices.Concat(every, every, slices.Repeat(chosen, 6), high, make([]int, 16), []int{reach[1]})
}

// stepCases covers each count twice: near the money, and with a sure payoff.
func stepCases(covered []impl.Option) int {
	var share [3]int
	for _, o := range covered {
		share[o.NumAssets()]++
	}
	total := 0
	for assets := 1; assets <= 2; assets++ {
		if share[assets] > 0 {
			rounds := (2*len(schedule(assets)) + share[assets] - 1) / share[assets]
			total = max(total, rounds*len(covered))
		}
	}
	return total
}

// nextCount gives a case the step count whose turn it is, and a calm market, in
// which even one step is a fair approximation.
func nextCount(d dice, t *trial) {
	assets := t.NumAssets()
	if counts := schedule(assets); t.index/2 >= len(counts) {
		t.steps = int(d.across(1, 100/float64(assets)))
	} else if t.steps = counts[t.index/2]; t.steps == 0 {
		t.steps = int(d.across(129, 0.7*float64(reach[assets])))
	}
	if t.Style == impl.Bermudan { // the dates fall on steps where they can, and else between them
		t.ExerciseDates = min(1+d.Intn(4), t.steps)
		for _, dates := range []int{7, 5, 3, 2, 4} {
			if t.steps%dates == 0 && d.chance(0.6) {
				t.ExerciseDates = dates
			}
		}
	}
	if t.index%2 == 1 {
		dates := t.ExerciseDates
		makeSure(d, t)
		t.ExerciseDates, t.pick = dates, 1
		return
	}
	t.Expiry, t.Rate, t.Corr, t.pick = d.between(0.25, 1), t.Rate/2, 0.7*t.Corr, 0
	for a := range assets {
		t.Assets[a].Vol, t.Assets[a].Div = d.between(0.2, 0.4), t.Assets[a].Div/2
		t.Assets[a].Spot = t.Assets[0].Spot * d.between(0.9, 1.1)
	}
	strikeAt(&t.Option, d.between(-0.5, 0.5))
}

func fitsItsCount(t trial) bool {
	value, sure := sureValue(t.Option)
	return t.pick == 0 || sure && value > 0
}

// stepCounts convicts a count that is beyond its allowance while others, near it
// or below it, do much better. A pricer that is wrong at all counts alike is left
// to the laws that say so.
func stepCounts(p *probe) bool {
	const standsOut = 3
	most, dates := p.mostSteps(), max(p.ExerciseDates, 1)
	n := p.steps
	if n > most { // the highest count becomes the pricer's limit, and others fall below that
		n = max(most-(reach[p.NumAssets()]-n)%most, dates)
	}
	if p.pick == 0 && p.NumAssets() == 2 && n > 50 && p.info.Supports(restyled(p.Option, impl.European, 0)) {
		p.Option, dates = restyled(p.Option, impl.European, 0), 1 // the yardstick would cost more than the pricer
	}
	exact := func(o impl.Option) known {
		if p.pick == 1 {
			value, _ := sureValue(o)
			return known{value: value, method: "its certain payoff"}
		}
		if o.Style != impl.European && n <= 200 { // where it is quicker than the reference
			return yardstick(o, n)
		}
		return truth(o, n)
	}
	want, allowed := exact(p.Option), latticeError(p.Option)(n)*(1+2/float64(n))
	if p.pick == 1 && dates == 1 {
		allowed = forwardError(p.Option)(n)
	} else if dates > 1 { // a date may be moved to the next step
		g := measureUp(p.Option)
		allowed += g.size * g.growth / float64(n)
	}
	c := claim{fmt.Sprintf("the value with %d steps", n), p.value(p.Option, n), equal, want.value, "by " + want.method}
	if p.found != nil || c.breach() <= allowed || p.pick == 0 && !(math.Abs(p.meanError(n, exact)) > allowed) {
		return true
	}
	for _, other := range []int{n - 1, n + 1, n - 2, n + 2, n / dates * dates, n / 2, n/2 + 1, n / 4, n / 8, 2 * n, 4 * n, 16 * n} {
		if other < dates || other > most || other == n {
			continue
		}
		// More steps are expected to do better, by as much as the square.
		off := math.Abs(p.value(p.Option, other) - want.value)
		if p.forgive() != nil {
			continue
		}
		if p.found == nil && standsOut*off*max(float64(other*other)/float64(n*n), 1) < c.breach() {
			p.convict(c, n, allowed)
			p.found.Detail += fmt.Sprintf("\nwith --steps %d it is off by only %.2g", other, off)
		}
		if p.found != nil {
			break
		}
	}
	return true
}

// meanError returns the pricer's mean error over spots that span a few nodes. An
// extrapolated lattice swings several times as far as a plain one, but both ways.
func (p *probe) meanError(steps int, exact func(impl.Option) known) (mean float64) {
	const spots = 9
	span := p.Assets[0].Vol * math.Sqrt(p.Expiry) * min(4/math.Sqrt(float64(steps)), 1.5)
	for k := range spots {
		o := p.Option
		o.Assets[0].Spot *= math.Exp(span * (float64(k)/(spots-1) - 0.5))
		mean += (p.value(o, steps) - exact(o).value) / spots
	}
	return mean
}
