package scheme

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// Boyle is the trinomial scheme of Boyle (1986): two half steps of [CRR] in one.
// A European value equals that of CRR at twice the steps.
func Boyle() impl.Scheme {
	return impl.Scheme{
		Name: "boyle", Assets: 1, About: "trinomial, two crr half steps (Boyle 1986)",
		Build: func(s impl.Step) impl.Lattice {
			h := s.Vol(0) * math.Sqrt(s.Dt/2)
			p := forwardProb(s.Carry(0)*s.Dt/2, h)
			return s.Trinomial(2*h, -2*h, p*p, (1-p)*(1-p))
		},
	}
}
