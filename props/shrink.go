package props

import (
	"slices"
	"strconv"

	"github.com/latticebench/latticebench/impl"
)

// simpler lists the cases that are one change rounder than t, the boldest first.
// Each change lowers the top, or takes an input to fewer digits or to a value
// earlier in its list of plain ones, so shrinking ends.
func simpler(t trial) []trial {
	var all []trial
	add := func(change func(*trial)) {
		next := t
		if change(&next); next.Validate() == nil {
			all = append(all, next)
		}
	}
	// Fewer steps come first, since they make every later try cheap.
	if least := 256 / (t.NumAssets() * t.NumAssets()); t.top > least {
		add(func(t *trial) { t.top = least })
		if t.top > 2*least {
			add(func(t *trial) { t.top /= 2 })
		}
	}
	if spot := t.Assets[0].Spot; spot != 100 {
		add(func(t *trial) { t.Option = rescaled(t.Option, 100/spot); t.Assets[0].Spot = 100 })
	}
	if t.Weights != [2]float64{} {
		add(func(t *trial) { t.Weights = [2]float64{} })
	}
	if t.ExerciseDates > 3 {
		add(func(t *trial) { t.ExerciseDates = 2 + t.ExerciseDates%2 })
	}
	// All inputs at once save most of the tries when the fault is not a subtle one.
	for digits := 1; digits <= 3; digits++ {
		if slices.ContainsFunc(inputs(&t), func(in input) bool { return significant(*in.at) > digits+1 }) {
			add(func(t *trial) {
				for _, in := range inputs(t) {
					*in.at = roundTo(*in.at, digits+1)
				}
			})
		}
	}
	// Starting after the input last changed spares trying again what just failed.
	n := len(inputs(&t))
	for k := range n {
		k = (k + t.shrunk) % n
		in := inputs(&t)[k]
		for _, x := range in.rounder() {
			add(func(t *trial) { *inputs(t)[k].at, t.shrunk = x, k+1 })
		}
	}
	return all
}

// input is a number in a case, with the plainest values that it could have.
type input struct {
	at    *float64
	plain []float64
}

func inputs(t *trial) []input {
	all := []input{{&t.Expiry, []float64{1}}, {&t.Rate, []float64{0, 0.05}}, {&t.bump, []float64{1}}}
	for a := range t.NumAssets() {
		asset := &t.Assets[a]
		all = append(all, input{&asset.Div, []float64{0}}, input{&asset.Vol, []float64{0.2}}, input{&asset.Spot, []float64{100}})
	}
	if t.NumAssets() == 2 {
		all = append(all, input{&t.Corr, []float64{0, 0.5}})
	}
	if t.Weights != [2]float64{} {
		all = append(all, input{&t.Weights[0], []float64{1}}, input{&t.Weights[1], []float64{1}})
	}
	if t.Payoff == impl.Exchange {
		return all
	}
	return append(all, input{&t.Strike, []float64{100}})
}

// rounder returns the values that are plainer than the input's.
func (in input) rounder() []float64 {
	if k := slices.Index(in.plain, *in.at); k >= 0 {
		return in.plain[:k]
	}
	all := slices.Clone(in.plain)
	for _, digits := range []int{1, 2, 3, 6} {
		if digits < significant(*in.at) {
			all = append(all, roundTo(*in.at, digits))
		}
	}
	return slices.Compact(all)
}

// roundTo returns x to so many significant digits.
func roundTo(x float64, digits int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil {
		return x
	}
	return rounded
}

// significant returns how many digits x needs.
func significant(x float64) int {
	digits := 1
	for digits < 17 && roundTo(x, digits) != x {
		digits++
	}
	return digits
}
