package props_test

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

func oneAsset(t *tree) bool  { return t.NumAssets() == 1 }
func twoAssets(t *tree) bool { return t.NumAssets() == 2 }
func american(t *tree) bool  { return t.Style == impl.American }
func bermudan(t *tree) bool  { return t.Style == impl.Bermudan }
func digital(t *tree) bool   { return t.Form().Shape == impl.Digital }

func paying(p impl.Payoff) func(*tree) bool { return func(t *tree) bool { return t.Payoff == p } }

func both(f, g func(*tree) bool) func(*tree) bool { return func(t *tree) bool { return f(t) && g(t) } }

func atSteps(f func(n int) bool) func(*tree) bool { return func(t *tree) bool { return f(t.n) } }

func eachAsset(f func(*impl.Asset)) func(*tree) {
	return func(t *tree) {
		for a := range t.NumAssets() {
			f(&t.Assets[a])
		}
	}
}

func volTimes(k float64) func(*tree) { return eachAsset(func(a *impl.Asset) { a.Vol *= k }) }

func valueTimes(k float64) func(*tree, float64) float64 {
	return func(_ *tree, v float64) float64 { return k * v }
}

func asEuropean(t *tree) { t.Style, t.ExerciseDates = impl.European, 0 }

func missOneDiscount(t *tree, v float64) float64 { return v * math.Exp(t.Rate*t.dt) }

// exerciseOnly keeps the steps for which keep is true.
func exerciseOnly(keep func(t *tree, step int) bool) func(*tree) {
	return func(t *tree) { t.exercisable = func(step int) bool { return keep(t, step) } }
}

// faults are the mistakes that people make most often.
func faults() []fault {
	return []fault{
		// Discounts, signs and formulas.
		{name: "no discounting", build: func(t *tree) { t.discount = func(int) float64 { return 1 } }},
		{name: "one step not discounted", on: oneAsset, output: missOneDiscount},
		{name: "one step not discounted, on two assets", on: twoAssets, output: missOneDiscount},
		{name: "discounted at r − q", build: func(t *tree) {
			t.discount = func(int) float64 { return math.Exp((t.Assets[0].Div - t.Rate) * t.dt) }
		}},
		{name: "rate read as compounded yearly", input: func(t *tree) { t.Rate = math.Log1p(t.Rate) }},
		{name: "yield added to the drift", input: eachAsset(func(a *impl.Asset) { a.Div = -a.Div })},
		{name: "up and down probabilities swapped", on: oneAsset, build: func(t *tree) { t.rise(t.p[0][0]) }},
		{name: "drift lacks −σ²/2", on: twoAssets, build: func(t *tree) {
			t.correlate(t.Corr, t.tilt(0)+t.jump[0]/2, t.tilt(1)+t.jump[1]/2)
		}},
		{name: "sign of the correlation", input: func(t *tree) { t.Corr = -t.Corr }},
		{name: "max-put pays on the minimum", on: paying(impl.MaxPut), input: func(t *tree) { t.Payoff = impl.MinPut }},
		{name: "digital not discounted", on: digital, build: func(t *tree) { t.discount = func(int) float64 { return 1 } }},
		{name: "digital's volatility 2% high", on: digital, input: volTimes(1.02)},
		{name: "volatility 0.5% high", on: oneAsset, input: volTimes(1.005)},
		{name: "second volatility 1% low", on: twoAssets, input: func(t *tree) { t.Assets[1].Vol *= 0.99 }},
		{name: "covariance 2% low", input: func(t *tree) { t.Corr *= 0.98 }},
		{name: "year of 360 days", input: func(t *tree) { t.Expiry *= 365.0 / 360 }},

		// Levels off by one.
		{name: "one step short of expiry", input: func(t *tree) { t.Expiry *= float64(t.n) / float64(t.n+1) }},
		{name: "moves sized for one step more", input: func(t *tree) { volTimes(math.Sqrt(float64(t.n) / float64(t.n+1)))(t) }},
		{name: "exercise at the next level's prices", on: american, build: func(t *tree) {
			price := t.price
			t.price = func(a, step, ups int) float64 { return price(a, min(step+1, t.n), ups) }
		}},
		{name: "no exercise today", on: american, build: exerciseOnly(func(_ *tree, step int) bool { return step > 0 })},
		{name: "bermudan exercisable today", on: bermudan, build: exerciseOnly(func(t *tree, step int) bool {
			return step%(t.n/t.ExerciseDates) == 0
		})},
		{name: "bermudan dates a step late", on: bermudan, build: exerciseOnly(func(t *tree, step int) bool {
			return step > 1 && (step-1)%(t.n/t.ExerciseDates) == 0
		})},
		{name: "bermudan with one date too many", on: bermudan, input: func(t *tree) { t.ExerciseDates++ }},

		// Shortcuts.
		{name: "american call without dividends priced as european", input: asEuropean, on: func(t *tree) bool {
			return american(t) && t.Payoff == impl.Call && t.Assets[0].Div == 0
		}},
		{name: "american put at r ≤ 0 priced as european", input: asEuropean, on: func(t *tree) bool {
			return american(t) && t.Payoff == impl.Put && t.Rate <= 0
		}},
		{name: "bermudan priced as american", on: bermudan, input: func(t *tree) { t.Style, t.ExerciseDates = impl.American, 0 }},
		{name: "no early exercise on two assets", on: twoAssets, input: asEuropean},
		{name: "american is the larger of european and intrinsic", on: american,
			build: exerciseOnly(func(_ *tree, step int) bool { return step == 0 })},
		{name: "european floored at intrinsic", output: func(t *tree, v float64) float64 {
			return max(v, t.pays(t.Assets[0].Spot, t.Assets[1].Spot))
		}},
		{name: "cache that ignores the yield", output: cached(func(t *tree) { t.Assets[0].Div = 0 })},

		// Inputs ignored, capped or rounded.
		{name: "second yield ignored", input: func(t *tree) { t.Assets[1].Div = 0 }},
		{name: "weights ignored", input: func(t *tree) { t.Weights = [2]float64{} }},
		{name: "negative rate floored at 0", input: func(t *tree) { t.Rate = max(t.Rate, 0) }},
		{name: "volatility capped at 100%", input: eachAsset(func(a *impl.Asset) { a.Vol = min(a.Vol, 1) })},
		{name: "volatility floored at 1%", input: eachAsset(func(a *impl.Asset) { a.Vol = max(a.Vol, 0.01) })},
		{name: "correlation capped at ±0.99", input: func(t *tree) { t.Corr = max(-0.99, min(t.Corr, 0.99)) }},
		{name: "expiry rounded to days", input: func(t *tree) { t.Expiry = math.Round(365*t.Expiry) / 365 }},
		{name: "rate rounded to basis points", input: func(t *tree) { t.Rate = math.Round(1e4*t.Rate) / 1e4 }},
		{name: "value rounded to 4 decimals", output: func(_ *tree, v float64) float64 { return math.Round(1e4*v) / 1e4 }},
		{name: "steps capped at 500", steps: 2000, input: func(t *tree) { t.n = min(t.n, 500) }},
		{name: "probability clamped to [0, 1]", on: oneAsset, build: func(t *tree) { t.rise(max(0, min(t.p[1][0], 1))) }},
		{name: "invalid probabilities not refused", build: func(t *tree) { t.unchecked = true }},
		{name: "worth 0 at expiry", on: func(t *tree) bool { return t.Expiry == 0 }, output: valueTimes(0)},

		// At some step counts only.
		{name: "odd counts miss a discount", on: atSteps(func(n int) bool { return n%2 == 1 }), output: missOneDiscount},
		{name: "1% high at multiples of 50", on: atSteps(func(n int) bool { return n%50 == 0 }), output: valueTimes(1.01)},
		{name: "1% high at 64 steps", on: atSteps(func(n int) bool { return n == 64 }), output: valueTimes(1.01)},
		{name: "NaN above 1029 steps", steps: 2000, on: atSteps(func(n int) bool { return n > 1029 }), output: valueTimes(math.NaN())},
		{name: "intrinsic at one step", on: atSteps(func(n int) bool { return n == 1 }), input: func(t *tree) { t.Expiry = 0 }},
	}
}

// cached remembers each value under a key from which forget has removed something.
func cached(forget func(*tree)) func(*tree, float64) float64 {
	seen := map[[12]float64]float64{}
	return func(t *tree, v float64) float64 {
		k := *t
		forget(&k)
		a, b := k.Assets[0], k.Assets[1]
		contract := float64(int(k.Payoff) + 100*int(k.Style) + 1000*k.ExerciseDates + 1e6*k.n)
		key := [...]float64{contract, a.Spot, a.Vol, a.Div, b.Spot, b.Vol, b.Div, k.Corr, k.Strike, k.Rate, k.Expiry, k.Weights[0] + 7*k.Weights[1]}
		if _, ok := seen[key]; !ok {
			seen[key] = v
		}
		return seen[key]
	}
}
