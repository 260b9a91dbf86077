package scheme

import (
	"math"

	"github.com/latticebench/latticebench/impl"
)

// stretchSquared is Kamrad and Ritchken's λ², at which a third of the
// probability stays put.
const stretchSquared = 1.5

// KamradRitchken is the trinomial scheme of Kamrad and Ritchken (1991).
func KamradRitchken() impl.Scheme {
	return impl.Scheme{
		Name: "kamrad-ritchken", Assets: 1, About: "trinomial, λ² = 3/2 (Kamrad and Ritchken 1991)",
		Build: func(s impl.Step) impl.Lattice {
			h := s.Vol(0) * math.Sqrt(stretchSquared*s.Dt)
			p, tilt := 1/(2*stretchSquared), s.Nu(0)*s.Dt/(2*h)
			return s.Trinomial(h, -h, p+tilt, p-tilt)
		},
	}
}

// KamradRitchken2 is the two-asset scheme of Kamrad and Ritchken (1991): the
// four branches of [BoyleEvnineGibbs], stretched, and a fifth that stays put.
func KamradRitchken2() impl.Scheme {
	return impl.Scheme{
		Name: "kamrad-ritchken-2", Assets: 2, About: "five branches, λ² = 3/2 (Kamrad and Ritchken 1991)",
		Build: func(s impl.Step) impl.Lattice {
			l := corners(&s, 3, stretchSquared)
			l.Prob[1][1] = 1 - 1/stretchSquared
			return l
		},
	}
}
