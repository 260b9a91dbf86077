package props

import (
	"fmt"
	"math"

	"github.com/latticebench/latticebench/impl"
)

// everyCount is how many step counts, from 1 up, are each tried, by number of assets.
var everyCount = [3]int{1: 130, 2: 64}

// notable are higher counts at which buffers, tables and shortcuts tend to change.
// 171! overflows a float64, and so does a binomial coefficient of 1030.
var notable = [3][]int{
	1: {150, 171, 200, 250, 255, 256, 257, 300, 365, 400, 500, 501, 512, 513, 750, 999, 1000, 1001, 1024, 1025, 1030, 1500, 2000, 2048, 4096},
	2: {75, 80, 90, 96, 99, 100, 101, 120, 128, 129, 150, 200, 256},
}

// randomCounts is how many more counts are drawn from between those.
const randomCounts = 16

// stepCases covers each count twice: near the money, and with a sure payoff.
func stepCases(covered []impl.Option) int {
	var share [3]int
	for _, o := range covered {
		share[o.NumAssets()]++
	}
	total := 0
	for assets := 1; assets <= 2; assets++ {
		if share[assets] > 0 {
			counts := everyCount[assets] + len(notable[assets]) + randomCounts
			rounds := (2*counts + share[assets] - 1) / share[assets]
			total = max(total, rounds*len(covered))
		}
	}
	return total
}

// nextCount gives a case the step count whose turn it is, and a calm market, in
// which even one step is a fair approximation.
func nextCount(d dice, t *trial) {
	assets, turn := t.NumAssets(), t.index/2
	every, high := everyCount[assets], notable[assets]
	switch {
	case turn < every:
		t.steps = turn + 1
	case turn < every+len(high):
		t.steps = high[turn-every]
	case turn < every+len(high)+randomCounts:
		t.steps = int(d.across(float64(every), float64(reach[assets])/2))
	default:
		t.steps = 1 + d.Intn(every)
	}
	if t.Style == impl.Bermudan { // the dates must fall on steps
		t.ExerciseDates = 1
		for _, dates := range []int{7, 5, 3, 2, 4} {
			if t.steps%dates == 0 && d.chance(0.8) {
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
	return (t.pick == 0 || isSure(t)) && t.steps%max(t.ExerciseDates, 1) == 0
}

// stepCounts convicts a count that is beyond its allowance while others, near it
// or below it, do much better. A pricer that is wrong at all counts alike is left
// to the laws that say so.
func stepCounts(p *probe) bool {
	const standsOut = 3
	most, dates := p.mostSteps(), max(p.ExerciseDates, 1)
	n := p.steps
	if n > most { // the first such case tries the limit itself; all try counts near it
		n = max(most-n%min(most, 8)*(p.index/2%2), dates) / dates * dates
	}
	want, allow := known{method: "its certain payoff"}, forwardError(p.Option)
	if p.pick == 1 && dates == 1 {
		want.value, _ = sureValue(p.Option)
	} else {
		want, allow = truth(p.Option, n), latticeError(p.Option)
	}
	allowed := allow(n) * yardstickShare
	c := claim{fmt.Sprintf("the value at %d steps", n), p.value(p.Option, n), equal, want.value, "by " + want.method}
	if p.found != nil || c.breach() <= allowed {
		return true
	}
	k := n / dates
	for _, other := range []int{k - 1, k + 1, k - 2, k + 2, k / 2, k/2 + 1, k / 4, k / 8, 2 * k, 4 * k, 16 * k} {
		if other *= dates; other < 1 || other > most {
			continue
		}
		// More steps are expected to do better, by as much as the square.
		off := math.Abs(p.value(p.Option, other) - want.value)
		if p.forgive() != nil {
			continue
		}
		if p.found == nil && standsOut*off*max(float64(other*other)/float64(n*n), 1) < c.breach() {
			p.convict(c, n, allowed)
			p.found.Detail += fmt.Sprintf("\nat %d steps it is off by only %.2g", other, off)
		}
		if p.found != nil {
			break
		}
	}
	return true
}
