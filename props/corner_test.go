package props_test

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// cornerFaults are each confined to a region of the inputs.
func cornerFaults() []fault {
	return []fault{
		{name: "yield ignored when it exceeds the rate", on: func(t *tree) bool { return t.Assets[0].Div > t.Rate && t.Rate > 0 },
			input: func(t *tree) { t.Assets[0].Div = t.Rate }},
		{name: "american call with q < r priced as european", input: asEuropean, on: func(t *tree) bool {
			return t.Payoff == impl.Call && t.Assets[0].Div < t.Rate && t.Rate >= 0
		}},
		{name: "american put with r < q priced as european", input: asEuropean, on: func(t *tree) bool {
			return t.Payoff == impl.Put && t.Rate < t.Assets[0].Div && t.Assets[0].Div >= 0
		}},
		{name: "american out of the money priced as european", input: asEuropean, on: func(t *tree) bool {
			return american(t) && t.Pays(t.Assets[0].Spot, t.Assets[1].Spot) == 0
		}},
		{name: "american under a week priced as european", input: asEuropean, on: func(t *tree) bool { return t.Expiry < 7.0/365 }},
		{name: "american exchange priced as european", input: asEuropean, on: paying(impl.Exchange)},
		{name: "exchange subtracts the strike", on: paying(impl.Exchange), input: func(t *tree) { t.Payoff = impl.SpreadCall }},
		{name: "spread-put's strike has the wrong sign", on: paying(impl.SpreadPut), input: func(t *tree) { t.Strike = -t.Strike }},
		{name: "weights swapped", input: func(t *tree) { t.Weights[0], t.Weights[1] = t.Weights[1], t.Weights[0] }},
		{name: "weights scaled to sum to 1 when they nearly do", input: func(t *tree) {
			if sum := t.Weights[0] + t.Weights[1]; math.Abs(sum-1) < 0.3 {
				t.Weights = [2]float64{t.Weights[0] / sum, t.Weights[1] / sum}
			}
		}},
		{name: "volatilities sorted", on: twoAssets, input: func(t *tree) {
			a, b := &t.Assets[0].Vol, &t.Assets[1].Vol
			*a, *b = min(*a, *b), max(*a, *b)
		}},
		{name: "equal volatilities taken as one asset", on: func(t *tree) bool { return t.Assets[0].Vol == t.Assets[1].Vol && t.Corr > 0.5 },
			input: func(t *tree) { t.Corr = 1 }},
		{name: "zero rate read as missing", on: func(t *tree) bool { return t.Rate == 0 }, input: func(t *tree) { t.Rate = 0.05 }},
		{name: "zero correlation read as missing", on: func(t *tree) bool { return twoAssets(t) && t.Corr == 0 }, input: func(t *tree) { t.Corr = 0.1 }},
		{name: "zero strike read as the spot", on: func(t *tree) bool { return oneAsset(t) && t.Strike == 0 }, input: func(t *tree) { t.Strike = t.Assets[0].Spot }},
		{name: "at the money 2% high", on: func(t *tree) bool { return t.Strike == t.Assets[0].Spot }, output: valueTimes(1.02)},
		{name: "zero volatility gives the payoff today", on: func(t *tree) bool { return oneAsset(t) && t.Assets[0].Vol == 0 },
			input: func(t *tree) { t.Expiry = 0 }},
		{name: "zero volatility forgets early exercise", on: func(t *tree) bool { return oneAsset(t) && t.Assets[0].Vol == 0 },
			input: func(t *tree) {
				asEuropean(t)
				t.Assets[0].Spot *= math.Exp((t.Rate - t.Assets[0].Div) * t.Expiry)
				t.Assets[0].Vol, t.Assets[0].Div = 1e-9, t.Rate
			}},
		{name: "american at zero volatility is today's or the last payoff", on: func(t *tree) bool { return american(t) && oneAsset(t) && t.Assets[0].Vol == 0 },
			build: func(t *tree) { t.unchecked = true },
			output: func(t *tree, _ float64) float64 {
				s := t.Assets[0]
				return flooredToday(t, math.Exp(-t.Rate*t.Expiry)*t.pays(s.Spot*math.Exp((t.Rate-s.Div)*t.Expiry), 0))
			}},
		{name: "far out of the money is 0", output: valueTimes(0), on: func(t *tree) bool { return t.Payoff == impl.Call && t.Strike > 3*t.Assets[0].Spot }},
		{name: "deep american put is exercised", input: func(t *tree) { t.Expiry = 0 }, on: func(t *tree) bool {
			return american(t) && t.Payoff == impl.Put && t.Assets[0].Spot < t.Strike/2 && t.Rate > 0
		}},
		{name: "prices capped at a million", build: func(t *tree) {
			price := t.price
			t.price = func(a, step, ups int) float64 { return min(price(a, step, ups), 1e6) }
		}},
		{name: "strike rounded to cents", input: func(t *tree) { t.Strike = math.Round(100*t.Strike) / 100 }},
		{name: "correlation rounded to 4 decimals", input: func(t *tree) { t.Corr = math.Round(1e4*t.Corr) / 1e4 }},
		{name: "covariance 1% high", on: func(t *tree) bool { return math.Abs(t.Corr) < 0.99 }, input: func(t *tree) { t.Corr *= 1.01 }},
		{name: "covariance 3% low for max-calls", on: paying(impl.MaxCall), input: func(t *tree) { t.Corr *= 0.97 }},
		{name: "negative covariance 4% low for min-puts", on: both(paying(impl.MinPut), func(t *tree) bool { return t.Corr < 0 }),
			input: func(t *tree) { t.Corr *= 0.96 }},
		{name: "correlation cubed in part", input: func(t *tree) { t.Corr += 0.1 * t.Corr * (t.Corr*t.Corr - 1) }},
		{name: "first volatility 1% high for min-puts", on: paying(impl.MinPut), input: func(t *tree) { t.Assets[0].Vol *= 1.01 }},
		{name: "variance of the price taken for that of its log", input: func(t *tree) {
			eachAsset(func(a *impl.Asset) { a.Vol *= math.Sqrt(1 + 0.1*a.Vol*a.Vol*t.Expiry) })(t)
		}},
		{name: "volatility scaled by the growth", on: oneAsset, input: func(t *tree) {
			t.Assets[0].Vol *= math.Exp(0.2 * (t.Rate - t.Assets[0].Div) * t.Expiry)
		}},
		{name: "probability rounded to 6 decimals", on: oneAsset, build: func(t *tree) { t.rise(math.Round(1e6*t.p[1][0]) / 1e6) }},
		{name: "probability held within [0.01, 0.99]", on: oneAsset, build: func(t *tree) {
			if p := t.p[1][0]; p >= 0 && p <= 1 {
				t.rise(max(0.01, min(p, 0.99)))
			}
		}},
		{name: "negative branch set to 0", on: twoAssets, build: func(t *tree) {
			var sum float64
			for k := range 4 {
				t.p[k/2][k%2] = max(t.p[k/2][k%2], 0)
				sum += t.p[k/2][k%2]
			}
			for k := range 4 {
				t.p[k/2][k%2] /= sum
			}
		}},
		{name: "bermudan cannot be exercised at its first date", on: bermudan, build: exerciseOnly(func(t *tree, step int) bool {
			return step > t.n/t.ExerciseDates && step%(t.n/t.ExerciseDates) == 0
		})},
		{name: "bermudan priced as european unless its dates fall on steps", on: bermudan, input: func(t *tree) {
			if t.n%t.ExerciseDates != 0 {
				t.Style, t.ExerciseDates = impl.European, 0
			}
		}},
		{name: "bermudan with over 20 dates priced as american", on: func(t *tree) bool { return t.ExerciseDates > 20 },
			input: func(t *tree) { t.Style, t.ExerciseDates = impl.American, 0 }},
		{name: "bermudan with 2 dates priced as european", on: func(t *tree) bool { return t.ExerciseDates == 2 && twoAssets(t) }, input: asEuropean},
		{name: "exercise stops at the first node that holds", on: both(american, oneAsset), build: func(t *tree) {
			last, held := math.Inf(1), false
			t.exercise = func(hold, s1, s2 float64) float64 {
				held = held && s1 > last
				last = s1
				if now := t.pays(s1, s2); now >= hold && !held {
					return now
				}
				held = t.Payoff == impl.Put
				return hold
			}
		}},
		{name: "one price in 200 is 1% off", output: func(_ *tree, v float64) float64 {
			if math.Float64bits(v)>>20%200 == 0 {
				return 1.01 * v
			}
			return v
		}},
		{name: "even odds when the rate equals the yield", on: func(t *tree) bool { return oneAsset(t) && t.Rate == t.Assets[0].Div },
			build: func(t *tree) { t.rise(0.5) }},
		{name: "rT capped at 0.5", input: func(t *tree) { t.Rate = min(t.Rate, 0.5/t.Expiry) }},
		{name: "one volatility held within 5 times the other", on: twoAssets, input: func(t *tree) {
			t.Assets[1].Vol = max(t.Assets[1].Vol, t.Assets[0].Vol/5)
		}},
		{name: "covariance 3% low above a correlation of 0.8", on: func(t *tree) bool { return t.Corr > 0.8 && t.Corr < 1 }, input: corrTimes(0.97)},
		{name: "second yield read as the first when it is 0", on: func(t *tree) bool { return twoAssets(t) && t.Assets[1].Div == 0 },
			input: func(t *tree) { t.Assets[1].Div = t.Assets[0].Div }},
		{name: "zero weight read as 1", on: func(t *tree) bool { return t.Weights[0] != 0 && t.Weights[1] == 0 }, input: func(t *tree) { t.Weights[1] = 1 }},
		{name: "american max-call priced as european when the first yield is 0", input: asEuropean, on: func(t *tree) bool {
			return american(t) && t.Payoff == impl.MaxCall && t.Assets[0].Div == 0 && t.Assets[1].Div > 0 && t.Rate >= 0
		}},
		{name: "american basket-put at r ≤ 0 priced as european", input: asEuropean, on: func(t *tree) bool {
			return american(t) && t.Payoff == impl.BasketPut && t.Rate <= 0
		}},
		{name: "put capped at its strike", on: paying(impl.Put), output: func(t *tree, v float64) float64 { return min(v, t.Strike) }},
		{name: "call capped at its spot", on: paying(impl.Call), output: func(t *tree, v float64) float64 { return min(v, t.Assets[0].Spot) }},
		{name: "digital capped at 1", on: digital, output: func(_ *tree, v float64) float64 { return min(v, 1) }},
		{name: "discount factor capped at 1", build: func(t *tree) { t.discount = func(int) float64 { return min(math.Exp(-t.Rate*t.dt), 1) } }},
	}
}
