package scheme

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// RiskNeutral is the binomial scheme with equal probabilities whose moves match
// the price's mean and variance exactly (Sari, Dharmawan and Oka 2016). Its down
// move exists only while σ²Δt < ln 2.
func RiskNeutral() impl.Scheme {
	return impl.Scheme{
		Name: "risk-neutral", Assets: 1, About: "binomial, p = ½, exact mean and variance (Sari, Dharmawan and Oka 2016)",
		Build: func(s impl.Step) impl.Lattice {
			carry, spread := s.Carry(0)*s.Dt, math.Sqrt(math.Expm1(s.Vol(0)*s.Vol(0)*s.Dt))
			return s.Binomial(carry+math.Log1p(spread), carry+math.Log1p(-spread), 0.5)
		},
	}
}
