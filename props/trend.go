package props

import (
	"fmt"
	"math"
)

// trend says how a relative error may fall with the steps.
type trend struct {
	floor   float64 // the least limit that is told from none
	perStep float64 // the most that N times the error may settle at
	slow    bool    // it falls as 1/√N, so only its limit says anything
}

// near reports whether an error has settled from one rung to the next. One that
// falls even as slowly as 1/√N changes by twice as much.
func near(a, b float64) bool { return math.Abs(a-b) <= 0.15*math.Abs(b) }

// extrapolated checks a relative error that is a smooth function of the steps, as
// a sum over many spots is. Each two rungs give its limit. It convicts a limit that
// has settled beyond floor, and an error that has settled beyond perStep/N.
func (p *probe) extrapolated(what string, want trend, measure func(steps int) float64) bool {
	floor, perStep := want.floor, want.perStep
	var (
		refusal            *Counterexample
		steps, errs, limit []float64
		trail              []string
	)
	for _, n := range p.rungs() {
		e := measure(n)
		if refusal = p.forgive(); refusal != nil {
			continue
		}
		if p.found != nil || math.Abs(e) <= floor && !want.slow {
			return true
		}
		if k := len(errs) - 1; k >= 0 {
			gain := float64(n) / steps[k]
			if want.slow {
				gain = math.Sqrt(gain)
			}
			limit = append(limit, (gain*e-errs[k])/(gain-1))
			if math.Abs(limit[k]) <= floor && math.Abs(e)*float64(n) <= perStep {
				return true
			}
		}
		steps, errs, trail = append(steps, float64(n)), append(errs, e), append(trail, fmt.Sprintf("%+.2f%% at %d", 100*e, n))
	}
	k := len(errs) - 1
	if k < 2 {
		p.found = refusal
		return refusal != nil
	}
	allowed, got := math.Inf(1), errs[k]
	settled := near(limit[k-2], limit[k-1]) && math.Abs(limit[k-1]) > floor
	switch {
	case settled && want.slow:
		what, allowed, got = "the limit of "+what, floor, limit[k-1]
	case settled && errs[k]/limit[k-1] > 0.5 && errs[k]/limit[k-1] < 2:
		allowed = floor
	case near(errs[k-1]*steps[k-1], errs[k]*steps[k]):
		allowed = perStep / steps[k]
	}
	if math.Abs(got) > allowed {
		p.convict(claim{what + ", over the true one", 1 + got, equal, 1, ""}, int(steps[k]), allowed)
		p.showTrail(trail)
	}
	return true
}
