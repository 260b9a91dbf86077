package suite

import (
	"math"
	"strings"

	"github.com/latticebench/latticebench/bench"
	"github.com/latticebench/latticebench/impl"
	"github.com/latticebench/latticebench/reference"
)

// A contract is one of the two options on which the cases are timed.
type contract struct {
	option impl.Option
	truth  float64

	usualSteps   int   // at which every scheme is timed
	ladder       []int // at which the default scheme is
	outsideSteps []int // at which an outside pricer is
}

// contractOn returns the American put or the American max-call. Their true
// values are constants, so that an error moves only when its pricer does.
func contractOn(assets int) contract {
	o := impl.Option{Style: impl.American, Strike: 100, Rate: 0.05}
	if assets == 1 {
		o.Payoff, o.Expiry, o.Assets[0] = impl.Put, 1, impl.Asset{Spot: 100, Vol: 0.2}
		// From package reference, to 1e-8.
		return contract{o, 6.09037061, 1000, []int{16, 100, 1000, 10_000, 100_000, 1_000_000}, []int{100, 1000, 10_000}}
	}
	a := impl.Asset{Spot: 100, Vol: 0.2, Div: 0.1}
	o.Payoff, o.Expiry, o.Assets, o.Corr = impl.MaxCall, 3, [2]impl.Asset{a, a}, 0.3
	// There is no reference. This is from price --accuracy 4e-6.
	return contract{o, 13.26848, 100, []int{6, 100, 1000, 4000}, []int{50, 100, 200}}
}

// lattice returns the case of one of our lattices. Its error must be below
// Scale·σ√T/N, several times what any sound scheme shows on these options.
func (c contract) lattice(name string, p impl.LatticePricer, steps int) bench.Case {
	bc := bench.Case{Name: name, Pricer: p, Option: c.option, Steps: steps, Truth: c.truth, Peer: peer(p, c.option, steps, peerNodes)}
	if !math.IsNaN(c.truth) {
		bc.Tolerance = c.spread() / float64(steps)
	}
	return bc
}

// spread is one standard deviation of the price at expiry, in money.
func (c contract) spread() float64 {
	return c.option.Scale() * c.option.Assets[0].Vol * math.Sqrt(c.option.Expiry)
}

// label names the option: by its payoff, after its style unless that is American.
func (c contract) label() string {
	if c.option.Style == impl.American {
		return c.option.Payoff.String()
	}
	return c.option.Style.String() + "-" + c.option.Payoff.String()
}

// nearest returns the contract if the pricer takes it, or else the first option
// in the same market that it takes and that has a reference.
func (c contract) nearest(info impl.Info) (contract, bool) {
	if info.Supports(c.option) {
		return c, true
	}
	own := c.option.Payoff
	for _, payoff := range append([]impl.Payoff{own}, info.Payoffs...) {
		for _, style := range info.Styles {
			o := &c.option
			if o.Payoff, o.Style, o.ExerciseDates = payoff, style, 0; style == impl.Bermudan {
				o.ExerciseDates = 10
			}
			if payoff.Assets() != own.Assets() || !info.Supports(*o) {
				continue
			}
			if truth, err := reference.Price(*o); err == nil {
				c.truth = truth.Value
				return c, true
			}
		}
	}
	return c, false
}

// OutsideCases lists the cases of a pricer that is not ours: the two options, or
// the nearest that it takes, at three step counts each. Its method is not known,
// so it is allowed more error than ours.
func OutsideCases(p impl.Pricer) []bench.Case {
	info := p.Info()
	var all []bench.Case
	for _, c := range []contract{contractOn(1), contractOn(2)} {
		c, ok := c.nearest(info)
		if !ok {
			continue
		}
		for _, steps := range c.outsideSteps {
			last := info.MaxSteps > 0 && steps >= info.MaxSteps
			if last {
				steps = info.MaxSteps
			}
			all = append(all, bench.Case{
				Name: outsideName(c, info, steps), Pricer: p, Option: c.option, Steps: steps,
				Truth: c.truth, Tolerance: c.outsideTolerance(steps),
			})
			if last {
				break
			}
		}
	}
	return all
}

// outsideTolerance allows for a method that converges only as 1/√N. A plain
// lattice on a digital does, with errors of up to 0.4/√N; any other payoff gets
// a tenth of Scale·σ√T/√N.
func (c contract) outsideTolerance(steps int) float64 {
	size := c.spread() / 10
	if c.option.Form().Shape == impl.Digital {
		size = 1
	}
	return size / math.Sqrt(float64(steps))
}

func outsideName(c contract, info impl.Info, steps int) string {
	return priceName(c, strings.NewReplacer(" ", "_", "/", "_").Replace(info.Name), steps, "exec")
}
