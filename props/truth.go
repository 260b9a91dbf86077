package props

import (
	"sync"

	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/reference"
)

// known is an option's value, and where it comes from.
type known struct {
	value  float64
	method string
	exact  bool // if not, it has a lattice's error, less than a pricer's at the same steps
}

// truth returns the reference value or, where there is none, the yardstick's.
func truth(o impl.Option, steps int) known {
	exact := func() known {
		r, err := reference.Price(o)
		return known{r.Value, r.Method, err == nil}
	}
	if o.Style == impl.European && o.NumAssets() == 1 || isTouch(o) {
		if k := exact(); k.exact {
			return k
		}
	} else if k := remembered(o, 0, exact); k.exact {
		return k
	}
	return yardstick(o, steps)
}

// yardstick returns the value on a lattice finer than a pricer's at the given steps.
func yardstick(o impl.Option, steps int) known {
	return remembered(o, max(steps, 1), func() known {
		return known{value: rollYardstick(o, steps), method: "an independent lattice"}
	})
}

// question is an option with a built-in payoff, and the yardstick's steps or 0.
type question struct {
	payoff       impl.Payoff
	style        impl.Style
	dates, steps int
	assets       [2]impl.Asset
	weights      [2]float64
	rest         [4]float64
}

// answered keeps true values, which cost more than most pricers' own. Pricers of
// the same payoffs meet the same cases, and shrinking meets them again.
var answered = struct {
	sync.Mutex
	values map[question]known
}{values: map[question]known{}}

func remembered(o impl.Option, steps int, compute func() known) known {
	const most = 1 << 14 // the cases of two seeds or so, in a few megabytes
	q := question{o.Payoff, o.Style, o.ExerciseDates, steps, o.Assets, o.Weights, [4]float64{o.Corr, o.Strike, o.Rate, o.Expiry}}
	answered.Lock()
	k, ok := answered.values[q]
	answered.Unlock()
	if ok {
		return k
	}
	k = compute()
	answered.Lock()
	defer answered.Unlock()
	if len(answered.values) >= most {
		clear(answered.values)
	}
	answered.values[q] = k
	return k
}
