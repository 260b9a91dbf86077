package scheme

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// Proportional is the binomial scheme with the moves of [CRR] and the probability
// that makes the mean log return exact (Sari, Dharmawan and Oka 2016, repaired).
// QuantLib's CoxRossRubinstein is this tree.
func Proportional() impl.Scheme {
	return impl.Scheme{
		Name: "proportional", Assets: 1, About: "binomial, u·d = 1, exact mean log return (Sari, Dharmawan and Oka 2016, repaired)",
		Build: func(s impl.Step) impl.Lattice { return proportional(&s, s.Nu(0)) },
	}
}

// ProportionalPrinted is [Proportional] as Sari, Dharmawan and Oka printed it,
// and is flawed on purpose: its drift lacks the −σ²/2, so it misses
// Black–Scholes at any N.
func ProportionalPrinted() impl.Scheme {
	return impl.Scheme{
		Name: "proportional-printed", Assets: 1, About: "proportional as printed: its drift lacks −σ²/2",
		Build: func(s impl.Step) impl.Lattice { return proportional(&s, s.Carry(0)) },
	}
}

func proportional(s *impl.Step, drift float64) impl.Lattice {
	h := s.Vol(0) * math.Sqrt(s.Dt)
	return s.Binomial(h, -h, (1+drift*s.Dt/h)/2)
}
