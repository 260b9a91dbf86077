package scheme

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// Trigeorgis is the binomial scheme of Trigeorgis (1991), which matches the log
// price's mean and variance with moves of equal size.
func Trigeorgis() impl.Scheme {
	return impl.Scheme{
		Name: "trigeorgis", Assets: 1, About: "binomial, u·d = 1, exact log mean and variance (Trigeorgis 1991)",
		Build: func(s impl.Step) impl.Lattice {
			drift := s.Nu(0) * s.Dt
			h := math.Hypot(s.Vol(0)*math.Sqrt(s.Dt), drift)
			return s.Binomial(h, -h, (1+drift/h)/2)
		},
	}
}
