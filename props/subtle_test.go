package props_test

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// flooredToday hides a fault of early exercise from the plainest check of it.
func flooredToday(t *tree, v float64) float64 {
	return max(v, t.pays(t.Assets[0].Spot, t.Assets[1].Spot))
}

// premiumTimes scales what early exercise adds to the value.
func premiumTimes(k float64) func(*tree, float64) float64 {
	return func(t *tree, v float64) float64 {
		european := *t
		asEuropean(&european)
		european.build()
		if v == t.pays(t.Assets[0].Spot, t.Assets[1].Spot) {
			return v
		}
		held := european.roll()
		if v = held + k*(v-held); american(t) {
			return flooredToday(t, v)
		}
		return v
	}
}

// subtleFaults are small, or confined to one payoff, one style or one step count.
func subtleFaults() []fault {
	return []fault{
		{name: "exercise at even steps only", on: american, build: exerciseOnly(func(_ *tree, step int) bool { return step%2 == 0 })},
		{name: "exercise at even steps only, on two assets", on: both(american, twoAssets),
			build: exerciseOnly(func(_ *tree, step int) bool { return step%2 == 0 })},
		{name: "no exercise in the last step", on: american, build: exerciseOnly(func(t *tree, step int) bool { return step == 0 || step < t.n-1 })},
		{name: "exercise at 25 dates at most", on: american, build: exerciseOnly(func(t *tree, step int) bool { return step%max(t.n/25, 1) == 0 })},
		{name: "no exercise in the last tenth, on two assets", on: both(american, twoAssets),
			build: exerciseOnly(func(t *tree, step int) bool { return 10*step <= 9*t.n })},
		{name: "exercise premium 5% low", on: both(american, oneAsset), output: premiumTimes(0.95)},
		{name: "exercise premium 10% high, on two assets", on: both(american, twoAssets), output: premiumTimes(1.1)},
		{name: "exercise only for a gain of 0.1%", on: american, output: flooredToday, build: func(t *tree) {
			t.exercise = func(hold, s1, s2 float64) float64 {
				if now := t.pays(s1, s2); now > 1.001*hold {
					return now
				}
				return hold
			}
		}},
		{name: "exercise at the second asset's next level", on: both(american, twoAssets), output: flooredToday, build: func(t *tree) {
			t.exercise = func(hold, s1, s2 float64) float64 { return max(hold, t.pays(s1, s2*math.Exp(-t.jump[1]))) }
		}},
		{name: "basket exercised without its weights", on: both(bermudan, paying(impl.BasketPut)), build: func(t *tree) {
			t.exercise = func(hold, s1, s2 float64) float64 { return max(hold, t.Strike-s1-s2) }
		}},
		{name: "bermudan's last early date skipped", on: bermudan, build: exerciseOnly(func(t *tree, step int) bool {
			every := t.n / t.ExerciseDates
			return step > 0 && step%every == 0 && (step == every || step != t.n-every)
		})},
		{name: "bermudan's dates capped at 12", on: bermudan, input: func(t *tree) { t.ExerciseDates = min(t.ExerciseDates, 12) }},
		{name: "bermudan on two assets a step early", on: both(bermudan, twoAssets), build: exerciseOnly(func(t *tree, step int) bool {
			return step > 0 && step < t.n-1 && (step+1)%(t.n/t.ExerciseDates) == 0
		})},
		{name: "bermudan call without dividends priced as european", input: asEuropean, on: func(t *tree) bool {
			return bermudan(t) && t.Payoff == impl.Call && t.Assets[0].Div == 0
		}},
		{name: "max-call without dividends priced as european", input: asEuropean, on: func(t *tree) bool {
			return t.Payoff == impl.MaxCall && t.Assets[0].Div == 0 && t.Assets[1].Div == 0
		}},
		{name: "min-call without dividends priced as european", input: asEuropean, on: func(t *tree) bool {
			return t.Payoff == impl.MinCall && t.Assets[0].Div == 0 && t.Assets[1].Div == 0 && t.Rate >= 0
		}},
		{name: "american digital paid at expiry", on: both(american, digital), build: func(t *tree) {
			var wait float64
			t.discount = func(step int) float64 {
				wait = math.Exp(-t.Rate * t.dt * float64(t.n-step))
				return math.Exp(-t.Rate * t.dt)
			}
			t.exercise = func(hold, s1, s2 float64) float64 { return max(hold, wait*t.pays(s1, s2)) }
		}},
		{name: "digital's strike 0.2% high", on: digital, input: func(t *tree) { t.Strike *= 1.002 }},
		{name: "american min-call's correlation 5% low", on: both(american, paying(impl.MinCall)), input: func(t *tree) { t.Corr *= 0.95 }},
		{name: "bermudan spread-put's correlation 3% high", on: both(bermudan, paying(impl.SpreadPut)), input: func(t *tree) { t.Corr *= 1.03 }},
		{name: "negative correlation 3% small", input: func(t *tree) { t.Corr = max(t.Corr, 0.97*t.Corr) }},
		{name: "correlation rounded to 2 decimals", input: func(t *tree) { t.Corr = math.Round(100*t.Corr) / 100 }},
		{name: "correlation rounded to 1 decimal", input: func(t *tree) { t.Corr = math.Round(10*t.Corr) / 10 }},
		{name: "correlation capped at ±0.9", input: func(t *tree) { t.Corr = max(-0.9, min(t.Corr, 0.9)) }},
		{name: "correlation floored at −0.95", input: func(t *tree) { t.Corr = max(-0.95, t.Corr) }},
		{name: "correlation below 0.1 taken as none", on: func(t *tree) bool { return math.Abs(t.Corr) < 0.1 }, input: func(t *tree) { t.Corr = 0 }},
		{name: "weights rounded to 2 decimals", input: func(t *tree) {
			t.Weights = [2]float64{math.Round(100*t.Weights[0]) / 100, math.Round(100*t.Weights[1]) / 100}
		}},
		{name: "negative strike floored at 0", input: func(t *tree) { t.Strike = max(t.Strike, 0) }},
		{name: "second drift uses the first volatility", on: twoAssets, build: func(t *tree) {
			a, b := t.Assets[0], t.Assets[1]
			t.correlate(t.Corr, t.tilt(0), (t.Rate-b.Div-a.Vol*a.Vol/2)/b.Vol*math.Sqrt(t.dt))
		}},
		{name: "negative yield floored at 0", input: eachAsset(func(a *impl.Asset) { a.Div = max(a.Div, 0) })},
		{name: "rate above 1 read as a percentage", on: func(t *tree) bool { return t.Rate > 1 }, input: func(t *tree) { t.Rate /= 100 }},
		{name: "expiry capped at 30 years", input: func(t *tree) { t.Expiry = min(t.Expiry, 30) }},
		{name: "σ√T capped at 2", steps: 2000, input: func(t *tree) { eachAsset(func(a *impl.Asset) { a.Vol = min(a.Vol, 2/math.Sqrt(t.Expiry)) })(t) }},
		{name: "volatility 1% high when there is a yield", on: func(t *tree) bool { return american(t) && t.Assets[0].Div > 0 }, input: volTimes(1.01)},
		{name: "moves of 1 + σ√Δt", on: oneAsset, build: func(t *tree) {
			t.jump[0] = math.Log1p(t.jump[0])
			t.grow(math.Exp((t.Rate - t.Assets[0].Div) * t.dt))
		}},
		{name: "tails cut at 3 deviations", on: oneAsset, build: func(t *tree) {
			price, far := t.price, math.Exp(3*t.Assets[0].Vol*math.Sqrt(t.Expiry)+math.Abs(t.Rate-t.Assets[0].Div)*t.Expiry)
			t.price = func(a, step, ups int) float64 {
				return max(t.Assets[a].Spot/far, min(price(a, step, ups), t.Assets[a].Spot*far))
			}
		}},
		{name: "top node left at 0", build: func(t *tree) {
			pays, top := t.pays, t.price(0, t.n, t.n)
			t.pays = func(s1, s2 float64) float64 {
				if s1 == top && t.jump[0] > 0 {
					return 0
				}
				return pays(s1, s2)
			}
		}},
		{name: "value in single precision", output: func(_ *tree, v float64) float64 { return float64(float32(v)) }},
		{name: "value 0.01% high", output: valueTimes(1.0001)},
		{name: "small values flushed to 0", output: func(t *tree, v float64) float64 {
			if v < 1e-4*t.Scale() {
				return 0
			}
			return v
		}},
		{name: "cache that ignores the correlation", output: cached(func(t *tree) { t.Corr = 0 })},
		{name: "cache that ignores the style", output: cached(asEuropean)},
		{name: "steps capped at 50, on two assets", on: twoAssets, input: func(t *tree) { t.n = min(t.n, 50) }},
		{name: "american's steps capped at 100", on: american, input: func(t *tree) { t.n = min(t.n, 100) }},
		{name: "volatility 2% high at odd counts, on two assets", input: volTimes(1.02), on: both(twoAssets, atSteps(func(n int) bool { return n%2 == 1 }))},
		{name: "volatility 3% high above 100 steps", input: volTimes(1.03), on: atSteps(func(n int) bool { return n > 100 })},
		{name: "correlation ignored at multiples of 7", input: func(t *tree) { t.Corr = 0 }, on: atSteps(func(n int) bool { return n%7 == 0 })},
		{name: "no exercise at multiples of 16", input: asEuropean, on: both(american, atSteps(func(n int) bool { return n%16 == 0 }))},
		{name: "put 0.5% low at 100 steps", output: valueTimes(0.995), on: both(paying(impl.Put), atSteps(func(n int) bool { return n == 100 }))},
		{name: "1% high at 97 steps, on two assets", output: valueTimes(1.01), on: both(twoAssets, atSteps(func(n int) bool { return n == 97 }))},
		{name: "exercise value discounted a step", on: american, output: flooredToday, build: exerciseDiscounted},
		{name: "yield taken off the spot, for early exercise too", on: both(american, oneAsset), output: flooredToday, input: escrowYield},
		{name: "american 0.2% high unless exercised", on: american, output: func(t *tree, v float64) float64 {
			if v > flooredToday(t, 0) {
				return 1.002 * v
			}
			return v
		}},
		{name: "mixed branches swapped", on: twoAssets, build: func(t *tree) { t.p[0][1], t.p[1][0] = t.p[1][0], t.p[0][1] }},
		{name: "covariance's drift term added twice", on: twoAssets, build: func(t *tree) {
			t.correlate(t.Corr, t.tilt(0), t.tilt(1)+0.05*t.Corr*t.jump[0])
		}},
		{name: "0.3% high from 37 to 41 steps", output: valueTimes(1.003), on: atSteps(func(n int) bool { return n >= 37 && n <= 41 })},
		{name: "volatility 2% high at counts of 4k + 3", input: volTimes(1.02), on: atSteps(func(n int) bool { return n%4 == 3 })},
		{name: "volatility 2% high at multiples of 10, on two assets", input: volTimes(1.02), on: both(twoAssets, atSteps(func(n int) bool { return n%10 == 0 }))},
		{name: "covariance 5% low above 60 steps", input: corrTimes(0.95), on: atSteps(func(n int) bool { return n > 60 })},
		{name: "covariance 5% low at even counts", input: corrTimes(0.95), on: atSteps(func(n int) bool { return n%2 == 0 })},
		{name: "volatility 1% high above 500 steps", steps: 2000, input: volTimes(1.01), on: atSteps(func(n int) bool { return n > 500 })},
		{name: "american digital's volatility 5% high", on: both(american, digital), input: volTimes(1.05)},
	}
}
