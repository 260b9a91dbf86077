package impl

import (
	"fmt"
	"math"
	"strings"
)

// Payoff names what an option pays. Below, K is the strike, and on two assets
// S1 and S2 are the prices times [Option.Weights]. No payoff is negative.
type Payoff int

// The payoffs. The zero Payoff is invalid.
const (
	Call        Payoff = iota + 1 // S − K
	Put                           // K − S
	DigitalCall                   // 1 if S > K, and ½ at K
	DigitalPut                    // 1 if S < K, and ½ at K
	MaxCall                       // max(S1, S2) − K
	MaxPut                        // K − max(S1, S2)
	MinCall                       // min(S1, S2) − K
	MinPut                        // K − min(S1, S2)
	BasketCall                    // S1 + S2 − K
	BasketPut                     // K − S1 − S2
	SpreadCall                    // S1 − S2 − K
	SpreadPut                     // K − S1 + S2
	Exchange                      // S1 − S2, whatever the strike

	// Custom pays what [Option.Func] returns, which alone may be negative.
	Custom Payoff = -1
)

// payoffs gives each built-in payoff's Form for weights and a strike of 1.
var payoffs = [...]struct {
	name   string
	assets int
	form   Form
}{
	Call:        {"call", 1, Form{Sum, [2]float64{1, 0}, -1}},
	Put:         {"put", 1, Form{Sum, [2]float64{-1, 0}, 1}},
	DigitalCall: {"digital-call", 1, Form{Digital, [2]float64{1, 0}, -1}},
	DigitalPut:  {"digital-put", 1, Form{Digital, [2]float64{-1, 0}, 1}},
	MaxCall:     {"max-call", 2, Form{Larger, [2]float64{1, 1}, -1}},
	MaxPut:      {"max-put", 2, Form{Smaller, [2]float64{-1, -1}, 1}},
	MinCall:     {"min-call", 2, Form{Smaller, [2]float64{1, 1}, -1}},
	MinPut:      {"min-put", 2, Form{Larger, [2]float64{-1, -1}, 1}},
	BasketCall:  {"basket-call", 2, Form{Sum, [2]float64{1, 1}, -1}},
	BasketPut:   {"basket-put", 2, Form{Sum, [2]float64{-1, -1}, 1}},
	SpreadCall:  {"spread-call", 2, Form{Sum, [2]float64{1, -1}, -1}},
	SpreadPut:   {"spread-put", 2, Form{Sum, [2]float64{-1, 1}, 1}},
	Exchange:    {"exchange", 2, Form{Sum, [2]float64{1, -1}, 0}},
}

// Payoffs lists the built-in payoffs, those on one asset first.
func Payoffs() []Payoff {
	all := make([]Payoff, 0, len(payoffs))
	for p := Call; p.builtIn(); p++ {
		all = append(all, p)
	}
	return all
}

func (p Payoff) builtIn() bool { return p >= Call && int(p) < len(payoffs) }

// Assets returns the number of assets of a built-in payoff, and otherwise 0.
func (p Payoff) Assets() int {
	if !p.builtIn() {
		return 0
	}
	return payoffs[p].assets
}

func (p Payoff) String() string {
	switch {
	case p.builtIn():
		return payoffs[p].name
	case p == Custom:
		return "custom"
	}
	return fmt.Sprintf("Payoff(%d)", int(p))
}

// MarshalText returns the payoff's name, such as "max-call".
func (p Payoff) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText reads the name of a built-in payoff, in any case.
func (p *Payoff) UnmarshalText(text []byte) error { return parseName(p, "payoff", text, Payoffs()) }

func parseName[T fmt.Stringer](dst *T, field string, text []byte, all []T) error {
	want := strings.Join(strings.FieldsFunc(strings.ToLower(string(text)), func(r rune) bool {
		return r == ' ' || r == '_' || r == '-'
	}), "-")
	for _, v := range all {
		if v.String() == want {
			*dst = v
			return nil
		}
	}
	return invalid(field, "unknown name %q; choose one of %s", text, strings.Trim(fmt.Sprint(all), "[]"))
}

// Form is a payoff reduced to arithmetic, so that an engine needs one loop for
// each [Shape] and none for each payoff.
type Form struct {
	Shape Shape
	Coef  [2]float64 // x = Coef[0]·S1 and y = Coef[1]·S2
	Const float64    // c
}

// Shape says how a [Form] joins its terms.
type Shape int

// The shapes.
const (
	Opaque  Shape = iota // a Custom payoff, of which nothing is known
	Sum                  // max(x + y + c, 0)
	Larger               // max(max(x, y) + c, 0)
	Smaller              // max(min(x, y) + c, 0)
	Digital              // 1, ½ or 0 as x + c is above, at or below 0
)

// digitalTie is how near the strike, relatively, a price counts as at it. Many
// lattices put a node on the strike, and rounding (at most 1e-12 in a log
// price) must not decide what it pays.
const digitalTie = 1e-10

// Pays returns the payoff at prices s1 and s2. It is 0 for an [Opaque] form.
func (f Form) Pays(s1, s2 float64) float64 {
	x, y := f.Coef[0]*s1, f.Coef[1]*s2
	switch f.Shape {
	case Sum:
		return max(x+y+f.Const, 0)
	case Larger:
		return max(max(x, y)+f.Const, 0)
	case Smaller:
		return max(min(x, y)+f.Const, 0)
	case Digital:
		if math.Abs(x+f.Const) < digitalTie*math.Abs(f.Const) {
			return 0.5
		}
		if x+f.Const > 0 {
			return 1
		}
	}
	return 0
}
