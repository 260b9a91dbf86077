package props

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// side says on which side of what is wanted a value may lie.
type side int

const (
	equal side = iota
	atLeast
	atMost
)

// claim is one thing that a law says of some prices.
type claim struct {
	what  string // names got
	got   float64
	side  side
	want  float64
	whose string // names want
}

// breach returns by how much the claim is false, or 0.
func (c claim) breach() float64 {
	switch c.side {
	case atLeast:
		return max(c.want-c.got, 0)
	case atMost:
		return max(c.got-c.want, 0)
	}
	return math.Abs(c.got - c.want)
}

// worst returns the claim that is furthest from true.
func worst(claims ...claim) claim {
	found := claims[0]
	for _, c := range claims[1:] {
		if !(c.breach() <= found.breach()) {
			found = c
		}
	}
	return found
}

// allowance returns how far off a right pricer can be at a step count.
type allowance func(steps int) float64

// convict records that the case breaks the claim at the given steps.
func (p *probe) convict(c claim, steps int, allowed float64) {
	relation := [...]string{equal: "", atLeast: "at least ", atMost: "at most "}[c.side]
	// Enough digits to show the difference, and then two.
	digits := 6
	if lost := math.Log10(math.Abs(c.want) / c.breach()); lost > 3 {
		digits = int(min(lost+4, 17))
	}
	detail := fmt.Sprintf("%s: got %.*g, want %s%.*g", c.what, digits, c.got, relation, digits, c.want)
	if c.whose != "" {
		detail += " (" + c.whose + ")"
	}
	p.found = &Counterexample{
		Finding: WrongValue, Option: p.Option, Steps: steps, Got: c.got, Want: c.want, Allowed: allowed,
		Detail: fmt.Sprintf("%s; off by %.2g where %.2g is allowed", detail, c.breach(), allowed),
	}
}

// rungs returns step counts that double from the case's first to its top. They
// are all odd or all even, so that a fault of one kind of count cannot hide
// behind the other. For a Bermudan they are multiples of the dates, of both kinds:
// a scheme that wants odd counts may then miss the dates on every second rung only.
func (t *trial) rungs() []int {
	dates, odd := max(t.ExerciseDates, 1), t.steps%2
	var all []int
	for n := min(t.steps, (t.top+1)/2); ; n *= 2 {
		last := 3*n > 2*t.top
		if last {
			n = t.top
		}
		k := n / dates
		if k > 1 && k%2 != odd {
			k--
		}
		all = append(all, max(k, 1)*dates)
		if dates > 1 {
			odd = 1 - odd
		}
		if last {
			return slices.Compact(all)
		}
	}
}

// exactly checks a claim that holds at every step count, at the first one that
// the pricer takes.
func (p *probe) exactly(allowed float64, measure func(steps int) claim) bool {
	p.exact = true
	var refusal *Counterexample
	for _, n := range p.rungs() {
		c := measure(n)
		if refusal = p.forgive(); refusal != nil {
			continue
		}
		if p.found == nil && !(c.breach() <= allowed) {
			p.convict(c, n, allowed)
		}
		return true
	}
	p.found = refusal
	return true
}

// nearlyExactly checks a claim that is exact on a lattice, and that another method
// may miss by a little of its discretisation error. It convicts a breach beyond
// that little on the first rung, and a smaller one that is the same on every rung.
func (p *probe) nearlyExactly(allowed float64, little allowance, measure func(steps int) claim) bool {
	const leastRungs = 3 // two errors of discretisation may be alike by chance
	var (
		refusal *Counterexample
		last    claim
		reached int
		trail   []string
	)
	for _, n := range p.rungs() {
		c := measure(n)
		if r := p.forgive(); r != nil {
			refusal = r
			continue
		}
		switch {
		case p.found != nil || c.breach() <= allowed:
			return true
		case reached == 0 && !(c.breach() <= allowed+little(n)):
			p.exact = true
			p.convict(c, n, allowed+little(n))
			return true
		case reached > 0 && !near(c.got-c.want, last.got-last.want):
			return true
		}
		last, reached, trail = c, n, append(trail, fmt.Sprintf("%.2g at %d", c.breach(), n))
	}
	switch {
	case reached == 0:
		p.found = refusal
	case len(trail) >= leastRungs:
		p.convict(last, reached, allowed)
		p.showTrail(trail)
	}
	return true
}

// inTheLimit checks a claim that discretisation may break. It holds once, on any
// rung, the breach is within what is allowed on the last. So a right pricer can
// be convicted only by exceeding its allowance there, and is mostly cleared
// long before.
func (p *probe) inTheLimit(allow allowance, measure func(steps int) claim) bool {
	rungs := p.rungs()
	var (
		refusal *Counterexample
		last    claim
		reached int // the last rung that the pricer took
		least   = math.Inf(1)
		trail   []string
	)
	for _, n := range rungs {
		c := measure(n)
		if r := p.forgive(); r != nil {
			refusal = r
			continue
		}
		if p.found != nil || c.breach() <= allow(rungs[len(rungs)-1]) {
			return true
		}
		last, reached = c, n
		if c.breach() < least {
			least = c.breach()
		}
		trail = append(trail, fmt.Sprintf("%.2g at %d", c.breach(), n))
	}
	switch {
	case reached == 0:
		p.found = refusal
	case !(least <= allow(reached)):
		p.convict(last, reached, allow(reached))
		if len(trail) > 1 {
			p.showTrail(trail)
		}
	}
	return true
}

// showTrail adds to what was found its breaches on the last few rungs.
func (p *probe) showTrail(trail []string) {
	p.found.Detail += "\nas the steps grow it is off by " + strings.Join(trail[max(len(trail)-4, 0):], ", ")
}
