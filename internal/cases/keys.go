package cases

import (
	"cmp"

	"github.com/latticebench/latticebench/impl"
)

// Keys is an option for JSON, under the names of a case file's columns. The
// commands print it, and outside pricers are sent it.
type Keys struct {
	Payoff impl.Payoff `json:"payoff"`
	Style  impl.Style  `json:"style"`
	Spot1  float64     `json:"spot1"`
	Vol1   float64     `json:"vol1"`
	Div1   float64     `json:"div1"`
	*secondKeys
	Rate          float64 `json:"rate"`
	Expiry        float64 `json:"expiry"`
	Strike        float64 `json:"strike"`
	ExerciseDates int     `json:"exercise_dates,omitempty"`
}

// secondKeys are those that only an option on two assets has.
type secondKeys struct {
	Spot2   float64 `json:"spot2"`
	Vol2    float64 `json:"vol2"`
	Div2    float64 `json:"div2"`
	Corr    float64 `json:"corr"`
	Weight1 float64 `json:"weight1"`
	Weight2 float64 `json:"weight2"`
}

// KeysOf returns the keys of o, with its default weights written out.
func KeysOf(o impl.Option) Keys {
	a, b := o.Assets[0], o.Assets[1]
	k := Keys{o.Payoff, o.Style, a.Spot, a.Vol, a.Div, nil, o.Rate, o.Expiry, o.Strike, o.ExerciseDates}
	if o.NumAssets() == 2 {
		w := cmp.Or(o.Weights, [2]float64{1, 1})
		k.secondKeys = &secondKeys{b.Spot, b.Vol, b.Div, o.Corr, w[0], w[1]}
	}
	return k
}
