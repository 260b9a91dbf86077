package props_test

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/latticebench/latticebench/impl"
)

// textbook is the pricer of a first course: Cox, Ross and Rubinstein on one asset,
// Boyle, Evnine and Gibbs on two. It shares no code with the schemes or the
// engines, shows only its values, and refuses invalid probabilities and more than
// 120 steps on two assets. A fault is planted through its hooks.
type textbook struct {
	fault
	maxSteps int
}

// fault is a mistake in the textbook pricer. Any hook may be nil.
type fault struct {
	name   string
	steps  int              // the pricer's limit, if the fault needs more than 120 to show
	offers impl.Info        // its payoffs and styles, if not all
	on     func(*tree) bool // where it applies, judged on the request
	input  func(*tree)      // changes the option and the steps
	build  func(*tree)      // changes the tree once it is built
	output func(t *tree, value float64) float64
}

// plant returns the textbook pricer with the fault in it.
func (f fault) plant() impl.Pricer { return textbook{f, cmp.Or(f.steps, 120)} }

// tree is one request, and the lattice for it.
type tree struct {
	impl.Option
	n           int
	dt          float64
	jump        [2]float64    // of each log price
	p           [2][2]float64 // p[up of asset 1][up of asset 2]
	discount    func(step int) float64
	exercisable func(step int) bool
	price       func(a, step, ups int) float64
	pays        func(s1, s2 float64) float64 // at expiry
	exercise    func(hold, s1, s2 float64) float64
	unchecked   bool // invalid probabilities are not refused
}

func (b textbook) Info() impl.Info {
	info := impl.Info{Name: "textbook", Payoffs: impl.Payoffs(), Styles: impl.Styles(), MaxSteps: b.maxSteps}
	if b.offers.Payoffs != nil {
		info.Payoffs, info.Styles = b.offers.Payoffs, b.offers.Styles
	}
	return info
}

func (b textbook) Price(_ context.Context, o impl.Option, steps int) (impl.Result, error) {
	if !b.Info().Supports(o) {
		return impl.Result{}, fmt.Errorf("asked for a %v %v, which it does not list", o.Style, o.Payoff)
	}
	if o.NumAssets() == 2 && steps > 120 {
		return impl.Result{}, &impl.RefusalError{By: "textbook", Reason: "at most 120 steps on two assets"}
	}
	t, f := &tree{Option: o, n: steps}, b.fault
	if f.on != nil && !f.on(t) {
		f = fault{}
	}
	if f.input != nil {
		f.input(t)
	}
	if t.build(); f.build != nil {
		f.build(t)
	}
	value := t.pays(t.Assets[0].Spot, t.Assets[1].Spot)
	if t.Expiry > 0 {
		if !t.unchecked && !(min(t.p[0][0], t.p[0][1], t.p[1][0], t.p[1][1]) >= 0) {
			return impl.Result{}, &impl.RefusalError{By: "textbook", Reason: "probability outside [0, 1]"}
		}
		value = t.roll()
	}
	if f.output != nil {
		value = f.output(t, value)
	}
	return impl.Result{Value: value}, nil
}

func (t *tree) build() {
	dates := max(t.ExerciseDates, 1)
	t.n = (t.n + dates - 1) / dates * dates
	t.dt = t.Expiry / float64(t.n)
	for a, asset := range t.Assets {
		t.jump[a] = asset.Vol * math.Sqrt(t.dt)
	}
	if t.NumAssets() == 1 {
		t.grow(math.Exp((t.Rate - t.Assets[0].Div) * t.dt))
	} else {
		t.correlate(t.Corr, t.tilt(0), t.tilt(1))
	}
	discount := math.Exp(-t.Rate * t.dt)
	t.discount = func(int) float64 { return discount }
	t.exercisable = func(step int) bool {
		return t.Style == impl.American || t.Style == impl.Bermudan && step > 0 && step%(t.n/dates) == 0
	}
	powers := [2][]float64{}
	t.price = func(a, step, ups int) float64 {
		if powers[a] == nil {
			for k := -t.n - 3; k <= t.n+3; k++ {
				powers[a] = append(powers[a], t.Assets[a].Spot*math.Exp(float64(k)*t.jump[a]))
			}
		}
		return powers[a][2*ups-step+len(powers[a])/2]
	}
	t.pays = t.payoff()
	t.exercise = func(hold, s1, s2 float64) float64 {
		if now := t.pays(s1, s2); now > hold {
			return now
		}
		return hold
	}
}

// grow sets the probabilities on one asset from a step's growth.
func (t *tree) grow(growth float64) {
	u, d := math.Exp(t.jump[0]), math.Exp(-t.jump[0])
	t.rise((growth - d) / (u - d))
}

func (t *tree) rise(p float64) { t.p = [2][2]float64{{1 - p}, {p}} }

func (t *tree) tilt(a int) float64 {
	asset := t.Assets[a]
	return (t.Rate - asset.Div - asset.Vol*asset.Vol/2) / asset.Vol * math.Sqrt(t.dt)
}

func (t *tree) correlate(corr, tilt1, tilt2 float64) {
	for i, x := range []float64{-1, 1} {
		for j, y := range []float64{-1, 1} {
			t.p[i][j] = (1 + x*y*corr + x*tilt1 + y*tilt2) / 4
		}
	}
}

func (t *tree) payoff() func(s1, s2 float64) float64 {
	k, w := t.Strike, t.Weights
	if w == [2]float64{} {
		w = [2]float64{1, 1}
	}
	one := func(paid bool) float64 {
		if paid {
			return 1
		}
		return 0
	}
	return [...]func(a, b float64) float64{
		impl.Call:        func(a, _ float64) float64 { return max(a-k, 0) },
		impl.Put:         func(a, _ float64) float64 { return max(k-a, 0) },
		impl.DigitalCall: func(a, _ float64) float64 { return one(a > k) },
		impl.DigitalPut:  func(a, _ float64) float64 { return one(a < k) },
		impl.MaxCall:     func(a, b float64) float64 { return max(max(a, b)-k, 0) },
		impl.MaxPut:      func(a, b float64) float64 { return max(k-max(a, b), 0) },
		impl.MinCall:     func(a, b float64) float64 { return max(min(a, b)-k, 0) },
		impl.MinPut:      func(a, b float64) float64 { return max(k-min(a, b), 0) },
		impl.BasketCall:  func(a, b float64) float64 { return max(w[0]*a+w[1]*b-k, 0) },
		impl.BasketPut:   func(a, b float64) float64 { return max(k-w[0]*a-w[1]*b, 0) },
		impl.SpreadCall:  func(a, b float64) float64 { return max(a-b-k, 0) },
		impl.SpreadPut:   func(a, b float64) float64 { return max(k-a+b, 0) },
		impl.Exchange:    func(a, b float64) float64 { return max(a-b, 0) },
	}[t.Payoff]
}

// roll keeps a row for each level of the second asset, or one row if there is none.
func (t *tree) roll() float64 {
	second := t.NumAssets() - 1
	v := make([][]float64, second*t.n+1)
	for j := range v {
		v[j] = make([]float64, t.n+1)
		for i := range v[j] {
			v[j][i] = t.pays(t.price(0, t.n, i), t.price(1, t.n, j))
		}
	}
	s1 := make([]float64, t.n)
	for step := t.n - 1; step >= 0; step-- {
		discount, early := t.discount(step), t.exercisable(step)
		for i := 0; early && i <= step; i++ {
			s1[i] = t.price(0, step, i)
		}
		for j := 0; j <= second*step; j++ {
			row, above, s2 := v[j], v[j+second], t.price(1, step, j)
			for i := 0; i <= step; i++ {
				row[i] = discount * (t.p[0][0]*row[i] + t.p[1][0]*row[i+1] + t.p[0][1]*above[i] + t.p[1][1]*above[i+1])
				if early {
					row[i] = t.exercise(row[i], s1[i], s2)
				}
			}
		}
	}
	return v[0][0]
}
