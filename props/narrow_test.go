package props_test

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

func only(style impl.Style, payoffs ...impl.Payoff) impl.Info {
	return impl.Info{Payoffs: payoffs, Styles: []impl.Style{style}}
}

func withEuropean(info impl.Info) impl.Info {
	info.Styles = append(info.Styles, impl.European)
	return info
}

func corrTimes(k float64) func(*tree) { return func(t *tree) { t.Corr *= k } }

func exerciseDiscounted(t *tree) {
	t.exercise = func(hold, s1, s2 float64) float64 { return max(hold, t.discount(0)*t.pays(s1, s2)) }
}

func escrowYield(t *tree) {
	t.Assets[0].Spot, t.Assets[0].Div = t.Assets[0].Spot*math.Exp(-t.Assets[0].Div*t.Expiry), 0
}

func swapYields(t *tree) { t.Assets[0].Div, t.Assets[1].Div = t.Assets[1].Div, t.Assets[0].Div }

// narrowFaults are in pricers that offer too little for parity, or for comparing styles.
func narrowFaults() []fault {
	call, put := only(impl.European, impl.Call), only(impl.American, impl.Put)
	vanillas := withEuropean(only(impl.American, impl.Call, impl.Put))
	maxCall, bermudanPut := only(impl.American, impl.MaxCall), only(impl.Bermudan, impl.Put)
	evenSteps := exerciseOnly(func(_ *tree, step int) bool { return step%2 == 0 })
	firstHalf := exerciseOnly(func(t *tree, step int) bool { return 2*step <= t.n })
	notLast := exerciseOnly(func(t *tree, step int) bool { return step == 0 || step < t.n-1 })
	fewDates := exerciseOnly(func(t *tree, step int) bool { return step%max(t.n/10, 1) == 0 })
	return []fault{
		{name: "european calls: one step not discounted", offers: call, output: missOneDiscount},
		{name: "european calls: volatility 0.5% low", offers: call, input: volTimes(0.995)},
		{name: "european calls: yield compounded yearly", offers: call, input: eachAsset(func(a *impl.Asset) { a.Div = math.Log1p(a.Div) })},
		{name: "european calls: moves sized for one step fewer", offers: call,
			input: func(t *tree) { volTimes(math.Sqrt(float64(t.n) / float64(max(t.n-1, 1))))(t) }},
		{name: "european calls: volatility rounded to 4 decimals", offers: call, input: eachAsset(func(a *impl.Asset) { a.Vol = math.Round(1e4*a.Vol) / 1e4 })},
		{name: "european calls: 1e-7 added to the expiry", offers: call, input: func(t *tree) { t.Expiry += 1e-7 }},
		{name: "european digitals: yield ignored", offers: only(impl.European, impl.DigitalCall), input: func(t *tree) { t.Assets[0].Div = 0 }},
		{name: "european digitals: rate 2% high in the drift", offers: only(impl.European, impl.DigitalPut), input: func(t *tree) { t.Assets[0].Div -= 0.02 * t.Rate }},
		{name: "american puts: volatility 1% high", offers: put, input: volTimes(1.01)},
		{name: "american puts: rate compounded yearly", offers: put, input: func(t *tree) { t.Rate = math.Log1p(t.Rate) }},
		{name: "american puts: one step not discounted", offers: put, output: missOneDiscount},
		{name: "american puts: exercise premium 5% low", offers: put, output: premiumTimes(0.95)},
		{name: "american puts: exercise in the first half only", offers: put, build: firstHalf},
		{name: "american puts: exercise at 10 dates", offers: put, build: fewDates},
		{name: "american puts: exercise today only", offers: put, build: exerciseOnly(func(_ *tree, step int) bool { return step == 0 })},
		{name: "american puts: exercise value discounted a step", offers: put, build: exerciseDiscounted},
		{name: "american puts: european at r ≤ 0", offers: put, on: func(t *tree) bool { return t.Rate <= 0 }, input: asEuropean, output: flooredToday},
		{name: "american calls: yield taken off the spot", offers: only(impl.American, impl.Call), input: escrowYield},
		{name: "no bermudans: exercise at even steps only", offers: vanillas, on: american, build: evenSteps},
		{name: "no bermudans: no exercise in the last step", offers: vanillas, on: american, build: notLast},
		{name: "no bermudans: exercise at 10 dates", offers: vanillas, on: american, build: fewDates},
		{name: "no bermudans: exercise in the first half only", offers: vanillas, on: american, build: firstHalf},
		{name: "bermudan puts: one date too few", offers: bermudanPut, input: func(t *tree) { t.ExerciseDates = max(t.ExerciseDates-1, 1) }},
		{name: "bermudan puts: exercise premium 10% low", offers: bermudanPut, output: premiumTimes(0.9)},
		{name: "bermudan puts: volatility 1% low", offers: bermudanPut, input: volTimes(0.99)},
		{name: "american max-calls: covariance 3% low", offers: maxCall, input: corrTimes(0.97)},
		{name: "american max-calls: yields swapped", offers: maxCall, input: swapYields},
		{name: "american max-calls: exercise premium 10% low", offers: maxCall, output: premiumTimes(0.9)},
		{name: "american max-calls: exercise at 10 dates", offers: maxCall, build: fewDates},
		{name: "american max-calls: one step short of expiry", offers: maxCall, input: func(t *tree) { t.Expiry *= float64(t.n) / float64(t.n+1) }},
		{name: "american max-calls: exercise sees the first asset only", offers: maxCall, output: flooredToday, build: func(t *tree) {
			t.exercise = func(hold, s1, _ float64) float64 { return max(hold, t.pays(s1, 0)) }
		}},
		{name: "american min-puts: covariance 3% high", offers: only(impl.American, impl.MinPut), input: corrTimes(1.03),
			on: func(t *tree) bool { return math.Abs(t.Corr) < 0.97 }},
		{name: "european min-calls: covariance 2% low", offers: only(impl.European, impl.MinCall), input: corrTimes(0.98)},
		{name: "european baskets: covariance 3% low", offers: only(impl.European, impl.BasketCall), input: corrTimes(0.97)},
		{name: "european exchanges: yields swapped", offers: only(impl.European, impl.Exchange), input: swapYields},
		{name: "european spreads: second volatility 1% high", offers: only(impl.European, impl.SpreadCall), input: func(t *tree) { t.Assets[1].Vol *= 1.01 }},
	}
}
