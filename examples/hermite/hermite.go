// Package hermite is a scheme written outside the library, as an example to
// start from. Its test is one call.
package hermite

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// Scheme is the trinomial scheme whose step is the three-point Gauss–Hermite
// rule: the log price moves by νΔt, and by σ√(3Δt) either way with probability
// 1/6. That matches its first five moments, and is valid for every option.
func Scheme() impl.Scheme {
	return impl.Scheme{
		Name: "hermite", Assets: 1, About: "trinomial, five exact log moments",
		Build: func(s impl.Step) impl.Lattice {
			drift, h := s.Nu(0)*s.Dt, s.Vol(0)*math.Sqrt(3*s.Dt)
			return s.Trinomial(drift+h, drift-h, 1.0/6, 1.0/6)
		},
	}
}
